"""The OpenAPI document. `make openapi` writes it anew."""

import json
import sys
from functools import cache
from importlib.metadata import version
from typing import Any

import yaml
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from qapnet.service.contract import block_schemas as blocks
from qapnet.service.contract import schemas
from qapnet.service.contract.errors import STATUS_AND_TITLE
from qapnet.service.contract.parts import ASSUMPTIONS, METRES, PARTS
from qapnet.service.contract.schemas import DRAWING_TYPES, NDJSON
from qapnet.solver import ORDER_COSTS

JSON = "application/json"
FILE = {"type": "string", "format": "binary"}

MATRICES = {"F": [[0, 5, 2], [5, 0, 3], [2, 3, 0]], "D": [[0, 8, 15], [8, 0, 13], [15, 13, 0]]}
SHOP = {
    "facilities": ["Dock", "Press", "Paint"],
    "locations": ["Bay 1", "Bay 2", "Bay 3", "Bay 4"],
    "flows": [
        {"from": "Dock", "to": "Press", "amount": 40},
        {"from": "Press", "to": "Paint", "amount": 25},
    ],
    "coordinates": [[0, 0], [10, 0], [20, 0], [30, 0]],
    "fixed": [{"facility": "Dock", "location": "Bay 1"}],
    "separations": [{"a": "Press", "b": "Paint", "min_distance": 20}],
}
SOLVE_EXAMPLES = {
    "matrices": MATRICES | {"dynamic": "steepest", "seed": 7},
    "names_and_rules": SHOP | {"time_budget_s": 0.1},
}
LAYOUT_EXAMPLES = {
    "matrices": MATRICES | {"permutation": [2, 0, 1]},
    "names_and_rules": SHOP | {"permutation": ["Bay 1", "Bay 2", "Bay 3"]},
}
HALL = {
    "floor": {"width": 20, "height": 10},
    "blocks": [
        {"name": "Dock", "x": 0, "y": 5},
        {"name": "Press", "width": 6, "height": 4},
        {"name": "Paint", "area": 80, "max_aspect": 2},
    ],
    "flows": SHOP["flows"],
}
DRAWN = [
    {"name": "Press", "x": 0, "y": 2, "width": 4, "height": 6},
    {"name": "Paint", "x": 4, "y": 0, "width": 8, "height": 10},
]
MODELS: tuple[type[BaseModel], ...] = (
    *(schemas.SolveRequest, schemas.SolveResponse, schemas.ProgressEvent, schemas.ResultEvent),
    *(schemas.LayoutRequest, schemas.EvaluateResponse, schemas.ProblemDetails, schemas.Status),
    *(blocks.BlockSolveRequest, blocks.BlockSolveResponse, blocks.BlockProgressEvent),
    *(blocks.BlockResultEvent, blocks.BlockLayoutRequest, blocks.BlockEvaluateResponse),
    *(schemas.ErrorEvent, schemas.FileKinds),
)


class ForGenerators(GenerateJsonSchema):
    """Without a format, client generators choose 32 bits."""

    def int_schema(self, schema: Any) -> dict[str, Any]:
        return super().int_schema(schema) | {"format": "int64"}

    def float_schema(self, schema: Any) -> dict[str, Any]:
        return super().float_schema(schema) | {"format": "double"}

    def union_schema(self, schema: Any) -> dict[str, Any]:
        first, second = super().union_schema(schema)["anyOf"]
        if (first["type"], second["type"]) == ("integer", "number"):
            return dict(second)
        # Generators take this way of saying "either" as their type for "anything". Of anyOf and
        # oneOf they make classes that do not compile, or that read the name "007" as the index 7.
        return {"if": first, "else": second}

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        inner = self.generate_inner(schema["schema"])
        if "if" in inner:
            return {"if": {"type": "null"}, "else": inner}
        return super().nullable_schema(schema)

    def default_schema(self, schema: Any) -> dict[str, Any]:
        """Every default is "absent"; a stated null would be sent, or written into a class."""
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{model.__name__}"}


def stream_of(*events: type[BaseModel]) -> dict[str, Any]:
    return {"anyOf": [reference(each) for each in events] + [reference(schemas.ErrorEvent)]}


def failure(status: int) -> dict[str, Any]:
    codes = [f"`{code}`" for code, (each, _) in STATUS_AND_TITLE.items() if each == status]
    answer: dict[str, Any] = {
        "description": ", ".join(codes),
        "content": {"application/problem+json": {"schema": reference(schemas.ProblemDetails)}},
    }
    if status == 503:
        answer["headers"] = {"Retry-After": {"schema": {"type": "integer", "format": "int32"}}}
    return answer


def operation(
    name: str, summary: str, answers: dict[str, Any], failures: tuple[int, ...] = ()
) -> dict[str, Any]:
    content = {media_type: {"schema": schema} for media_type, schema in answers.items()}
    responses = {"200": {"description": "Success", "content": content}}
    responses |= {str(status): failure(status) for status in failures}
    security: dict[str, Any] = {"security": [{}, {"apiKey": []}]} if 401 in failures else {}
    return {"operationId": name, "summary": summary, "responses": responses, **security}


def post(name: str, summary: str, body: dict[str, Any], answers: dict[str, Any]) -> dict[str, Any]:
    described = operation(name, summary, answers, (400, 401, 408, 413, 415, 422, 500, 503))
    return {"post": described | {"requestBody": {"required": True, "content": body}}}


def json_body(model: type[BaseModel], examples: dict[str, Any]) -> dict[str, Any]:
    values = {name: {"value": value} for name, value in examples.items()}
    return {JSON: {"schema": reference(model), "examples": values}}


def upload_body() -> dict[str, Any]:
    properties: dict[str, Any] = {
        part: FILE | {"description": text} for part, text in PARTS.items()
    }
    properties["decimal"] = {
        "type": "string",
        "enum": [".", ","],
        "description": "Settles numbers such as 1,234.",
    }
    properties["encoding"] = {"type": "string", "description": "Of text that is not Unicode."}
    properties["depot"] = {"type": "string", "description": "Where each ordered item goes from."}
    properties["depot_at"] = {
        "type": "string",
        "description": "The depot's location by name, or `X,Y` for a new one.",
    }
    properties["move_depot"] = {"type": "boolean", "description": "Let the search place it."}
    properties["may_stay"] = {"type": "boolean", "description": "As in a request."}
    properties["pitch"] = {
        "type": "string",
        "description": "From aisle to aisle and bay to bay: 3x1.",
    }
    properties["slot_code"] = {"type": "string", "description": "Its aisle and bay, as in ?-A-B."}
    properties["order_cost"] = {"type": "string", "enum": list(ORDER_COSTS)}
    properties["floor"] = {
        "type": "string",
        "description": "For blocks: `40x25`, or a DXF drawing.",
    }
    properties["floor_range"] = {"type": "string", "description": "Its layers, as `WALLS,COLUMNS`."}
    for name in ("min_gap", "aisle_width"):
        properties[name] = {"type": "string", "description": "For blocks: a number."}
    properties["where"] = {
        "type": "array",
        "items": {"type": "string"},
        "description": "COLUMN=VALUE: keeps only those rows of a list. Dates may be FROM..TO.",
    }
    properties["column"] = properties["where"] | {
        "description": "TABLE.FIELD=HEADING: which column is which, as `routings.part=Material`."
    }
    properties["assume"] = properties["where"] | {
        "description": f"Settles a doubt that a refusal names. Any of {', '.join(ASSUMPTIONS)}."
    }
    properties["inside"] = properties["where"] | {
        "description": "X,Y: a point of the floor, in its drawing's coordinates. One for each room."
    }
    for name, subject in (("unit", "the tables"), ("drawing_unit", "the drawing")):
        properties[name] = {"type": "string", "enum": [*METRES], "description": f"Of {subject}."}
    properties["grid"] = {"type": "string", "description": "In place of coordinates, as `4x3`."}
    properties["describe"] = {"type": "boolean", "description": "Also return `sources`."}
    for part in PARTS:
        text = f"Of `{part}`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`."
        properties[f"{part}_range"] = {"type": "string", "description": text}
    return form_body(properties)


def form_body(properties: dict[str, Any]) -> dict[str, Any]:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return {"multipart/form-data": {"schema": schema}}


def block_paths() -> dict[str, Any]:
    layout = json_body(blocks.BlockLayoutRequest, {"hall": HALL | {"rectangles": DRAWN}})
    events = stream_of(blocks.BlockProgressEvent, blocks.BlockResultEvent)
    files = {schemas.CSV: {"type": "string"}, schemas.XLSX: FILE, blocks.DXF: FILE}
    return {
        "/blocks/solve": post(
            "solveBlocks",
            "Shape and place blocks on a floor. It streams as /solve does",
            json_body(blocks.BlockSolveRequest, {"hall": HALL | {"time_budget_s": 0.1}}),
            {JSON: reference(blocks.BlockSolveResponse), NDJSON: events},
        ),
        "/blocks/evaluate": post(
            "evaluateBlocks",
            "Cost and check rectangles; or, by `Accept`, write them as a file",
            layout,
            {JSON: reference(blocks.BlockEvaluateResponse), **files},
        ),
        "/blocks/draw": post(
            "drawBlocks",
            "Draw the floor to scale. With an empty list, only the fixed blocks are on it",
            layout,
            dict.fromkeys([*DRAWING_TYPES, blocks.DXF], FILE),
        ),
        "/blocks/import": post(
            "importBlocks",
            "The same as /import, for files that hold blocks",
            upload_body(),
            {JSON: reference(blocks.BlockSolveRequest)},
        ),
    }


def paths() -> dict[str, Any]:
    layout, text = json_body(schemas.LayoutRequest, LAYOUT_EXAMPLES), {"type": "string"}
    events = stream_of(schemas.ProgressEvent, schemas.ResultEvent)
    status = {JSON: reference(schemas.Status)}
    return {
        "/solve": post(
            "solve",
            f"Find a layout. With `Accept: {NDJSON}`, each line of the answer is one event",
            json_body(schemas.SolveRequest, SOLVE_EXAMPLES),
            {JSON: reference(schemas.SolveResponse), NDJSON: events},
        ),
        "/evaluate": post(
            "evaluate",
            "Cost a layout; or, by `Accept`, write it as a table or a workbook",
            layout,
            {JSON: reference(schemas.EvaluateResponse), schemas.CSV: text, schemas.XLSX: FILE},
        ),
        "/draw": post(
            "draw", "Draw a layout's floor plan", layout, dict.fromkeys(DRAWING_TYPES, FILE)
        ),
        "/import": post(
            "import",
            "Turn files into a body for /solve",
            upload_body(),
            {JSON: reference(schemas.SolveRequest)},
        ),
        "/identify": post(
            "identify",
            "Tell which part of /import each file is, by its content and then its name",
            form_body({"file": {"type": "array", "items": FILE}}),
            {JSON: reference(schemas.FileKinds)},
        ),
        **block_paths(),
        "/healthz": {"get": operation("health", "The process serves", status)},
        "/readyz": {"get": operation("ready", "The replica takes work", status, (503,))},
        "/metrics": {
            "get": operation("metrics", "Prometheus metrics", {"text/plain": text}, (401,))
        },
    }


@cache
def openapi_yaml() -> str:
    _, definitions = models_json_schema(
        [(model, "validation") for model in MODELS],
        ref_template="#/components/schemas/{model}",
        schema_generator=ForGenerators,
    )
    document = {
        "openapi": "3.1.0",
        "info": {
            "title": "qapnet",
            "version": version("qapnet"),
            "description": "Assigns facilities to locations so as to minimise "
            "Σ F[i][j]·D[p[i]][p[j]] + Σ C[i][p[i]]. A body can match its schema and still be "
            "refused with 422, as when a matrix is not square.",
        },
        "paths": paths(),
        "components": {
            "schemas": definitions["$defs"],
            "securitySchemes": {"apiKey": {"type": "http", "scheme": "bearer"}},
        },
    }
    # The round trip through JSON unshares objects, which YAML would write as anchors.
    return yaml.safe_dump(
        json.loads(json.dumps(document)), sort_keys=False, allow_unicode=True, width=100
    )


if __name__ == "__main__":
    sys.stdout.buffer.write(openapi_yaml().encode())
