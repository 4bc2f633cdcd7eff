"""Eight numbers that a compiled kernel holds and computes with as one, in vector registers.

Numba vectorises only a simple innermost loop, and ends it element by element, which on a few
hundred samples costs more than the loop. With these a kernel chooses what runs side by side. LLVM
maps them to the registers that the processor has, whatever their width.

Lanes hold float64 or int64. `OPERATIONS` and `COMPARISONS` act lane by lane, and a number stands
for eight of itself. A comparison gives integers, 1 or 0. No index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from analysis.arrays import Array, Floats

WIDTH = 8
Lanes = Any
"""For annotations. They exist only in compiled code."""

OPERATIONS = {
    (operator.add, operator.iadd): ("fadd", "add"),
    (operator.sub, operator.isub): ("fsub", "sub"),
    (operator.mul, operator.imul): ("fmul", "mul"),
    (operator.and_, operator.iand): (None, "and_"),
    (operator.or_, operator.ior): (None, "or_"),
    (operator.rshift,): (None, "lshr"),
}
"""LLVM's instructions for floats and for integers."""
COMPARISONS = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.eq: "=="}


def padded(rows: Array, after: int = WIDTH) -> Floats:
    """A copy with infinities after each row, so that lanes can start at any of its samples."""
    copy = np.empty((len(rows), rows.shape[1] + after))
    copy[:, :-after], copy[:, -after:] = rows, np.inf
    return copy


def aligned(count: int, dtype: type = np.float64) -> Array:
    """Zeros for ``count`` lanes, none of which straddles two cache lines."""
    spare: Array = np.zeros((count + 1) * WIDTH, dtype)
    return spare[-spare.ctypes.data // spare.itemsize % WIDTH :][: count * WIDTH]


class _Type(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


FLOATS, INTEGERS = _Type(types.float64), _Type(types.int64)
_OF = {each.dtype: each for each in (FLOATS, INTEGERS)}
_VECTORS = {
    FLOATS: ir.VectorType(ir.DoubleType(), WIDTH),
    INTEGERS: ir.VectorType(ir.IntType(64), WIDTH),
}
register_model(_Type)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTORS[kind]))


def _kind(*operands: Any) -> Any:
    """The one type of lanes among the operands, if the others are numbers."""
    kinds = {each for each in operands if not isinstance(each, types.Number)}
    return kinds.pop() if len(kinds) == 1 and kinds <= _VECTORS.keys() else None


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: _Type) -> Any:
    if given == kind:
        return value
    number = context.cast(builder, value, given, kind.dtype)
    first = builder.insert_element(_VECTORS[kind](None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _binary(function: Any, emit: Callable[..., Any], result: _Type | None = None) -> None:
    """Let ``function`` take lanes. ``emit`` gets the builder, their type and the two vectors."""

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, operands: Any, keywords: Any) -> Any:
            kind = _kind(*operands) if len(operands) == 2 else None
            return kind and signature(result or kind, *operands)

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        kind, pairs = _kind(*call.args), zip(values, call.args, strict=True)
        return emit(builder, kind, *(_spread(context, builder, *each, kind) for each in pairs))

    for operands in ((_Type, _Type), (_Type, types.Number), (types.Number, _Type)):
        lower_builtin(function, *operands)(lower)


def _arithmetic(of_floats: Any, of_integers: Any) -> Callable[..., Any]:
    def emit(builder: Any, kind: _Type, a: Any, b: Any) -> Any:
        return getattr(builder, of_floats if kind == FLOATS else of_integers)(a, b)

    return emit


def _compare(builder: Any, kind: _Type, sign: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if kind == FLOATS else builder.icmp_signed)(sign, a, b)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: builder.zext(
        _compare(builder, kind, sign, a, b), _VECTORS[INTEGERS]
    )


def _choice(sign: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: builder.select(_compare(builder, kind, sign, a, b), a, b)


for _functions, _instructions in OPERATIONS.items():
    for _function in _functions:
        _binary(_function, _arithmetic(*_instructions))
for _function, _sign in COMPARISONS.items():
    _binary(_function, _comparison(_sign), INTEGERS)
_binary(min, _choice("<"))
_binary(max, _choice(">"))


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _VECTORS[_OF[kind.dtype]].as_pointer())


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """``array[start : start + WIDTH]``, of a contiguous array, as though it were flat."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return (_OF[array.dtype](array, types.intp), emit) if array.layout == "C" else None


@intrinsic
def load_each(typing: Any, array: Any, start: Any, offsets: Any) -> Any:
    """A tuple of what `load` gives at each of a tuple of offsets from ``start``."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        starts = [builder.add(values[1], each) for each in cgutils.unpack_tuple(builder, values[2])]
        addresses = [_address(context, builder, array, values[0], each) for each in starts]
        return cgutils.pack_array(builder, [builder.load(each, align=8) for each in addresses])

    result = types.UniTuple(_OF[array.dtype], len(offsets))
    return (result(array, types.intp, offsets), emit) if array.layout == "C" else None


@intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        vector = _spread(context, builder, values[2], lanes, _OF[array.dtype])
        builder.store(vector, _address(context, builder, array, *values[:2]), align=8)

    return (types.none(array, types.intp, lanes), emit) if array.layout == "C" else None


@intrinsic
def repeated(typing: Any, number: Any) -> Any:
    kind = FLOATS if isinstance(number, types.Float) else INTEGERS
    return kind(number), lambda context, builder, _, values: _spread(
        context, builder, values[0], number, kind
    )


@intrinsic
def positions(typing: Any) -> Any:
    """0, 1, … 7."""
    return INTEGERS(), lambda *_: _VECTORS[INTEGERS](list(range(WIDTH)))


@intrinsic
def lane(typing: Any, lanes: Any, position: Any) -> Any:
    return lanes.dtype(lanes, types.intp), lambda _, builder, __, values: builder.extract_element(
        *values
    )


@intrinsic
def view(typing: Any, lanes: Any) -> Any:
    """The bits of floats as integers, or the reverse."""
    other = INTEGERS if lanes == FLOATS else FLOATS
    return other(lanes), lambda _, builder, __, values: builder.bitcast(*values, _VECTORS[other])


@intrinsic
def where(typing: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """As `numpy.where`. At least one of the choices is lanes."""
    kind = _kind(chosen, otherwise)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pairs = zip(values[1:], (chosen, otherwise), strict=True)
        holds = builder.icmp_signed("!=", values[0], _VECTORS[INTEGERS](None))
        return builder.select(holds, *(_spread(context, builder, *each, kind) for each in pairs))

    return kind(INTEGERS, chosen, otherwise), emit


def _call(name: str, result: Any) -> Callable[..., Any]:
    """Emits a call of one of LLVM's own functions of a vector."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        kind = ir.FunctionType(result, [values[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return emit


@intrinsic
def magnitudes(typing: Any, floats: Any) -> Any:
    return FLOATS(FLOATS), _call(f"llvm.fabs.v{WIDTH}f64", _VECTORS[FLOATS])


@intrinsic
def bit_counts(typing: Any, integers: Any) -> Any:
    return INTEGERS(INTEGERS), _call(f"llvm.ctpop.v{WIDTH}i64", _VECTORS[INTEGERS])


@intrinsic
def lowest(typing: Any, integers: Any) -> Any:
    return types.int64(INTEGERS), _call(f"llvm.vector.reduce.smin.v{WIDTH}i64", ir.IntType(64))
