"""Numba's compiler, with an on-disk cache that cannot go stale."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from analysis.components import loaded

Function = TypeVar("Function", bound=Callable[..., Any])


def njit(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, whose own cache misses changes to functions and constants of other files."""

    def decorate(function: Function) -> Function:
        # Numba names a function's cache files after it.
        function.__qualname__ += f"_{loaded.fingerprint(function.__module__)[:12]}"
        compiled: Function = numba.njit(**options)(function)
        return compiled

    return decorate
