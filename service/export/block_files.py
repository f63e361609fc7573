"""A block layout as CSV and as a workbook."""

from qapnet.service.contract.block_schemas import BlockFields
from qapnet.service.export.tables import csv_of
from qapnet.service.export.workbook import broken_rules, costliest_flows, values, workbook_of
from qapnet.solver import Array, BlockProblem, evaluate_block_problem

HEADINGS = ["name", "x", "y", "width", "height"]


def blocks_csv(problem: BlockProblem, rectangles: Array) -> str:
    return csv_of(HEADINGS, values(problem.labelled(rectangles)))


def blocks_xlsx(request: BlockFields, problem: BlockProblem, rectangles: Array) -> bytes:
    evaluation = evaluate_block_problem(problem, rectangles)
    unit = [["Unit of length", request.unit]] if request.unit else []
    return workbook_of(
        {
            "Layout": (
                [each.capitalize() for each in HEADINGS],
                values(problem.labelled(rectangles)),
            ),
            "Costs": (["Item", "Cost"], [["Energy", evaluation.energy], *unit]),
            **costliest_flows(evaluation.costliest_flows),
            **broken_rules(evaluation.violations),
        }
    )
