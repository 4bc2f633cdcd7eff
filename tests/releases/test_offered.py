"""A program written against a release keeps working."""

import importlib
import inspect
import json
from inspect import Parameter

import pytest
from django.core.management import get_commands, load_command_class

GATHERING = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


@pytest.fixture(scope="module")
def offered(release):
    return json.loads((release / "offered.json").read_text())


def broken_calls(function, arguments):
    """Why a call by the released names, or in the released order, would not work."""
    try:
        now = inspect.signature(function).parameters
    except ValueError:  # An exception class with no constructor of its own.
        now = {}
    yield from (f"lost {name}" for name in arguments if name not in now)
    for name, each in now.items():
        if name not in arguments and each.default is each.empty and each.kind not in GATHERING:
            yield f"newly requires {name}"
    positional = [name for name, each in now.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    kept = [name for name in arguments if name in positional]
    if positional[: len(kept)] != kept:
        yield f"now takes {positional}"


def broken_schema(then, now, documents, sent, seen=()):
    """Why a value that was ``sent`` would be refused, or an answer would lack what it had."""
    if "$ref" in then:
        if then["$ref"] in seen:
            return
        seen = (*seen, then["$ref"])
    then, now = map(resolved, (then, now), documents)
    if "anyOf" in then or "anyOf" in now:
        for option in then.get("anyOf", [then]):
            causes = [
                list(broken_schema(option, each, documents, sent, seen))
                for each in now.get("anyOf", [now])
            ]
            yield from min(causes, key=lambda found: (found[:1] == ["type"], len(found)))
        return
    if now.get("type") not in (then.get("type"), None):
        yield "type"
        return
    if sent:
        yield from refusals(then, now)
    for name, schema in then.get("properties", {}).items():
        if name not in now.get("properties", {}):
            yield f"lost {name}"
            continue
        inner = broken_schema(schema, now["properties"][name], documents, sent, seen)
        yield from (f"{name}: {cause}" for cause in inner)
    for key in ("items", "additionalProperties"):
        if isinstance(then.get(key), dict) and isinstance(now.get(key), dict):
            yield from broken_schema(then[key], now[key], documents, sent, seen)


def refusals(then, now):
    for name in set(now.get("required", ())) - set(then.get("required", ())):
        yield f"newly requires {name}"
    if "enum" in now and not set(then.get("enum", [None])) <= set(now["enum"]):
        yield "fewer choices"
    for key in now.keys() & {*LOWER_BOUNDS, *UPPER_BOUNDS}:
        sign = 1 if key in LOWER_BOUNDS else -1
        if key not in then or sign * now[key] > sign * then[key]:
            yield f"a stricter {key}"


def resolved(schema, document):
    while "$ref" in schema or len(schema.get("allOf", ())) == 1:
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        else:
            [schema] = schema["allOf"]
    return schema


def parts(operation):
    """An operation's parameters, bodies and successful answers: (schema, whether it is sent)."""
    parameters = operation.get("parameters", [])
    query = {
        "properties": {each["name"]: each["schema"] for each in parameters},
        "required": [each["name"] for each in parameters if each.get("required")],
    }
    found = {"parameters": (query, True)}
    for kind, body in operation.get("requestBody", {}).get("content", {}).items():
        found[f"body {kind}"] = (body["schema"], True)
    for status, answer in operation["responses"].items():
        if status.startswith("2"):
            found[status] = ({}, False)
            for kind, body in answer.get("content", {}).items():
                found[f"{status} {kind}"] = (body.get("schema", {}), False)
    return found


def broken_routes(then, now):
    for path, verbs in then["paths"].items():
        for verb, operation in verbs.items():
            if verb not in now["paths"].get(path, {}):
                yield f"{verb} {path} is gone"
                continue
            current = parts(now["paths"][path][verb])
            for part, (schema, sent) in parts(operation).items():
                causes = ["gone"]
                if part in current:
                    causes = broken_schema(schema, current[part][0], (then, now), sent)
                yield from (f"{verb} {path}, {part}: {cause}" for cause in causes)


def test_every_python_name_takes_the_arguments_that_it_took(offered):
    broken = []
    for path, names in offered["python"].items():
        module = importlib.import_module(path)
        for name, arguments in names.items():
            found = getattr(module, name, None)
            causes = broken_calls(found, arguments) if found else ["is gone"]
            broken += [f"{path}.{name} {cause}" for cause in causes]
    assert broken == []


def test_every_command_takes_the_flags_that_it_took(offered):
    for name, flags in offered["flags"].items():
        parser = load_command_class(get_commands()[name], name).create_parser("eegportal", name)
        assert set(flags) - set(parser._option_string_actions) == set(), name


def test_every_route_takes_and_gives_what_it_did(offered, api):
    assert list(broken_routes(offered["openapi"], api.get("/openapi.json").json())) == []


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda a: 0, "lost b"),
        (lambda a, b, c: 0, "newly requires c"),
        (lambda a, c=0, b=0: 0, "now takes ['a', 'c', 'b']"),
    ],
)
def test_a_changed_signature_is_noticed(function, cause):
    assert list(broken_calls(function, ["a", "b"])) == [cause]


def test_a_changed_route_is_noticed(offered):
    changed = json.loads(json.dumps(offered["openapi"]))
    del changed["paths"]["/api/v1/methods"]["get"]
    del changed["components"]["schemas"]["DatasetOut"]["properties"]["digest"]
    changed["paths"]["/api/v1/runs"]["get"]["parameters"][0]["required"] = True

    causes = "\n".join(broken_routes(offered["openapi"], changed))

    assert "get /api/v1/methods is gone" in causes
    assert "lost digest" in causes
    assert "get /api/v1/runs, parameters: newly requires" in causes
