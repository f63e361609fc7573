"""All that a program can be written against, as one fact a line.

At a release: `python -m tests.compatibility.surface > tests/compatibility/released.txt`.
"""

import inspect
import re

import yaml

import qapnet
from qapnet.service import cli
from qapnet.service.app import create_app

# Of these, the manual shows only some members. Those of any other class are all public.
SHOWN = {
    "Problem": {"links", "flow", "distance", "placement"},
    "Links": {"origins", "targets", "amounts"},
}
NOT_SHOWN = "find_current", "most_facilities", "most_sparse_facilities", "dynamics"


def fields(schema, document, path):
    """By their path in the body, so that schemas can be renamed and reshaped."""
    if "$ref" in schema:
        named = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        yield from fields(named, document, path)
    for choice in [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]:
        yield from fields(choice, document, path)
    for value in schema.get("enum", [schema["const"]] if "const" in schema else []):
        if value is not None:
            yield f"{path} = {value}"
    if "items" in schema:
        yield from fields(schema["items"], document, f"{path}[]")
    for name, member in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from fields(member, document, f"{path}.{name}")


def http(app):
    for rule in app.url_map.iter_rules():
        yield from (f"route {method} {rule.rule}" for method in rule.methods & {"GET", "POST"})
    client = app.test_client()
    document = yaml.safe_load(client.get("/openapi.yaml").text)
    for route, item in document["paths"].items():
        for operation in item.values():
            answers = operation["responses"]
            bodies = {"request": operation.get("requestBody", {}), "answer": answers["200"]}
            for side, body in bodies.items():
                for media_type, content in body.get("content", {}).items():
                    yield f"{side} {route} {media_type}"
                    yield from fields(content["schema"], document, f"{side} {route} {media_type} ")
            for status in answers.keys() - {"200"}:
                codes = re.findall(r"`(\w+)`", answers[status]["description"])
                yield from (f"error {status} {code}" for code in codes)
    yield from fields(document["components"]["schemas"]["ProblemDetails"], document, "error ")
    metrics = re.findall(r"^# TYPE (qapnet_\w+) ", client.get("/metrics").text, re.MULTILINE)
    yield from (f"metric {name}" for name in metrics if not name.endswith("_created"))
    settings = type(app.extensions["qapnet"].settings).model_fields
    yield from (f"setting QAPNET_{name.upper()}" for name in settings)


def flags():
    for name, command in cli.main.commands.items():
        for parameter in command.params:
            for flag in [*parameter.opts, *parameter.secondary_opts]:
                yield f"flag {name} {flag}"
                choices = getattr(parameter.type, "choices", ())
                yield from (f"flag {name} {flag} = {choice}" for choice in choices)


def parameters(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = f" at {position}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        default = "" if each.default is each.empty else f" = {each.default!r}"
        if each.name not in NOT_SHOWN:
            yield f"python {name}({each.name}{default}){place}"


def python():
    for name in qapnet.__all__:
        value = getattr(qapnet, name)
        yield f"python {name}"
        if inspect.isfunction(value):
            yield from parameters(name, value)
        if inspect.isclass(value):
            members = {*vars(value), *inspect.get_annotations(value)}
            members &= SHOWN.get(name, members)
            yield from (f"python {name}.{each}" for each in members if not each.startswith("_"))


def surface():
    return {*http(create_app()), *flags(), *python()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
