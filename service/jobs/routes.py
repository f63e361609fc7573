"""The routes that take a problem."""

from collections.abc import Callable

from pydantic_core import to_json

from qapnet.service.contract.block_schemas import DXF, BlockLayoutRequest, BlockSolveRequest
from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import (
    CSV,
    DRAWING_TYPES,
    XLSX,
    FileKinds,
    LayoutRequest,
    SolveRequest,
)
from qapnet.service.contract.tasks import (
    SolveTask,
    block_evaluation_of,
    blocks_of,
    evaluation_of,
    problem_of,
)
from qapnet.service.contract.validation import refuse_long_body
from qapnet.service.export.block_drawing import blocks_dxf
from qapnet.service.export.block_files import blocks_csv, blocks_xlsx
from qapnet.service.export.block_plan import block_plan_svg
from qapnet.service.export.floor_plan import floor_plan_svg
from qapnet.service.export.tables import layout_csv
from qapnet.service.export.workbook import layout_xlsx
from qapnet.service.jobs.context import Context
from qapnet.service.jobs.messages import Output
from qapnet.service.jobs.multipart import read_parts, read_upload
from qapnet.service.jobs.solving import as_json, budget_of, solved
from qapnet.service.readers.assembly.kinds import kind_of
from qapnet.service.readers.assembly.request import request_from_files
from qapnet.service.readers.formats.json_text import refuse_excess
from qapnet.solver import read_layout, read_plan

JSON = "application/json"


def solve(context: Context) -> Output:
    fields = context.read(SolveRequest)
    fields.time_budget_s = budget_of(fields, context.settings)
    task = SolveTask.of(fields, problem_of(fields, context.settings))
    del fields  # as Python objects, a request can take more memory than its search
    return solved(context, task)


def evaluate(context: Context) -> Output:
    fields = context.read(LayoutRequest)
    problem, layout = problem_of(fields, context.settings), fields.permutation
    if (wanted := context.preferred([JSON, CSV, XLSX])) == JSON:
        return as_json(evaluation_of(problem, layout, fields.warnings, bool(fields.traffic)))
    permutation = problem.read_permutation(layout)
    context.take_cores()
    if wanted == CSV:
        return Output(layout_csv(problem, permutation).encode(), CSV)
    return Output(layout_xlsx(problem, layout, fields.walk), XLSX)


def draw(context: Context) -> Output:
    fields = context.read(LayoutRequest)
    problem = problem_of(fields, context.settings)
    svg = floor_plan_svg(problem, fields.permutation, fields.coordinates, fields.aisles)
    return Output(svg.encode(), context.preferred(DRAWING_TYPES))


def solve_blocks(context: Context) -> Output:
    fields = context.read(BlockSolveRequest)
    fields.time_budget_s = budget_of(fields, context.settings)
    return solved(context, SolveTask.of(fields, blocks_of(fields)))


def evaluate_blocks(context: Context) -> Output:
    fields = context.read(BlockLayoutRequest)
    problem = blocks_of(fields)
    plan = read_layout(problem, fields.rectangles)
    if (wanted := context.preferred([JSON, CSV, XLSX, DXF])) == JSON:
        return as_json(block_evaluation_of(problem, plan, fields.warnings, bool(fields.traffic)))
    context.take_cores()
    if wanted == CSV:
        return Output(blocks_csv(problem, plan).encode(), CSV)
    return Output((blocks_xlsx if wanted == XLSX else blocks_dxf)(fields, problem, plan), wanted)


def draw_blocks(context: Context) -> Output:
    fields = context.read(BlockLayoutRequest)
    problem, wanted = blocks_of(fields), context.preferred([*DRAWING_TYPES, DXF])
    if wanted == DXF:
        context.take_cores()
        return Output(blocks_dxf(fields, problem, read_layout(problem, fields.rectangles)), DXF)
    is_bare = fields.rectangles == []
    plan = (
        problem.bare
        if is_bare
        else read_plan(problem, fields.rectangles, "rectangles", may_lack=True)
    )
    return Output(block_plan_svg(fields, problem, plan).encode(), wanted)


def import_files(context: Context) -> Output:
    """What this returns, a solve accepts: the same limits are tested here."""
    settings = context.settings
    context.take_cores()
    files, style, options = read_upload(context.body(), context.job.content_type)
    fields, problem = request_from_files(files, style, settings, **options)
    SolveTask.of(fields, problem)  # refuses a bad option in a JSON file
    budget_of(fields, settings)
    body = to_json({name: value for name, value in fields if name in fields.model_fields_set})
    try:
        refuse_long_body(len(body), settings)
        refuse_excess(body, settings)
    except Refusal as refusal:
        detail = f"These files make a request that is too large to solve. {refusal.detail}"
        raise Refusal(refusal.code, detail) from None
    return Output(body)


def identify(context: Context) -> Output:
    context.take_cores()
    files = read_parts(context.body(), context.job.content_type, ["file"])
    return as_json(FileKinds(files=[kind_of(each, context.settings) for each in files]))


SOLVES: dict[str, Callable[[Context], Output]] = {"/solve": solve, "/blocks/solve": solve_blocks}
ROUTES = SOLVES | {
    "/evaluate": evaluate,
    "/draw": draw,
    "/import": import_files,
    "/identify": identify,
    "/blocks/evaluate": evaluate_blocks,
    "/blocks/draw": draw_blocks,
    "/blocks/import": import_files,
}
