"""The routes that take a problem."""

from collections.abc import Callable

from flask import Blueprint, Response, request
from pydantic_core import to_json

from service.contract.block_schemas import DXF, BlockLayoutRequest, BlockSolveRequest
from service.contract.schemas import (
    CSV,
    DRAWING_TYPES,
    XLSX,
    LayoutRequest,
    SolveRequest,
)
from service.contract.tasks import (
    SolveTask,
    block_evaluation_of,
    blocks_of,
    evaluation_of,
    problem_of,
)
from service.export.block_files import blocks_csv, blocks_dxf, blocks_xlsx
from service.export.block_plan import block_plan_svg
from service.export.floor_plan import floor_plan_svg
from service.export.tables import layout_csv
from service.export.workbook import layout_xlsx
from service.http.body import read_body
from service.http.intake import Intake
from service.http.multipart import read_upload
from service.http.solving import as_json, limit_time, solved
from service.readers.assemble import request_from_files
from service.replica.state import replica
from solver import read_rectangles

blueprint = Blueprint("api", __name__)


@blueprint.post("/solve")
def solve() -> Response:
    with Intake() as intake:
        limit_time(fields := intake.read(SolveRequest))
        return solved(intake, SolveTask.of(fields, problem_of(fields, replica().settings)))


@blueprint.post("/evaluate")
def evaluate() -> Response:
    with Intake() as intake:
        fields = intake.read(LayoutRequest)
        problem, layout = problem_of(fields, replica().settings), fields.permutation
        wanted = request.accept_mimetypes.best_match(["application/json", CSV, XLSX])
        if wanted == CSV:
            return Response(layout_csv(problem, problem.read_permutation(layout)), mimetype=CSV)
        if wanted == XLSX:
            return Response(layout_xlsx(problem, layout), mimetype=XLSX)
        return as_json(evaluation_of(problem, layout, fields.warnings))


@blueprint.post("/draw")
def draw() -> Response:
    with Intake() as intake:
        fields = intake.read(LayoutRequest)
        svg = floor_plan_svg(
            problem_of(fields, replica().settings),
            fields.permutation,
            fields.coordinates,
            fields.aisles,
        )
        return Response(
            svg, mimetype=request.accept_mimetypes.best_match(DRAWING_TYPES, DRAWING_TYPES[0])
        )


@blueprint.post("/blocks/solve")
def solve_blocks() -> Response:
    with Intake() as intake:
        limit_time(fields := intake.read(BlockSolveRequest))
        return solved(intake, SolveTask.of(fields, blocks_of(fields)))


@blueprint.post("/blocks/evaluate")
def evaluate_blocks() -> Response:
    with Intake() as intake:
        fields = intake.read(BlockLayoutRequest)
        problem = blocks_of(fields)
        rectangles = read_rectangles(problem, fields.rectangles, "rectangles")
        writers: dict[str, Callable[..., str | bytes]] = {
            CSV: blocks_csv,
            XLSX: blocks_xlsx,
            DXF: blocks_dxf,
        }
        if (
            wanted := request.accept_mimetypes.best_match(["application/json", *writers])
        ) in writers:
            return Response(writers[wanted](problem, rectangles), mimetype=wanted)
        return as_json(block_evaluation_of(problem, rectangles, fields.warnings))


@blueprint.post("/blocks/draw")
def draw_blocks() -> Response:
    with Intake() as intake:
        fields = intake.read(BlockLayoutRequest)
        problem = blocks_of(fields)
        wanted = request.accept_mimetypes.best_match([*DRAWING_TYPES, DXF], DRAWING_TYPES[0])
        if fields.rectangles == [] and wanted != DXF:
            return Response(block_plan_svg(problem, problem.stated), mimetype=wanted)
        draw = blocks_dxf if wanted == DXF else block_plan_svg
        rectangles = read_rectangles(problem, fields.rectangles, "rectangles")
        return Response(draw(problem, rectangles), mimetype=wanted)


@blueprint.post("/blocks/import")
@blueprint.post("/import")
def import_files() -> Response:
    with Intake() as intake:
        body = read_body(intake)
        intake.take_cores()
        files, style, options = read_upload(body)
        fields, problem = request_from_files(files, style, intake.replica.settings, **options)
        SolveTask.of(fields, problem)  # refuses a bad option in a JSON file
        document = {name: value for name, value in fields if name in fields.model_fields_set}
        return Response(to_json(document), mimetype="application/json")
