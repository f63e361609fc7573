"""A block layout as CSV and as a workbook."""

from typing import Any

import numpy as np

from qapnet.service.contract.block_schemas import BlockFields
from qapnet.service.export.tables import csv_of
from qapnet.service.export.workbook import (
    Tables,
    broken_rules,
    costliest_flows,
    savings,
    work_list,
    workbook_of,
)
from qapnet.solver import BlockProblem, Plan, evaluate_block_problem, with_doors

SIDES = ["x", "y", "width", "height"]


def layout_table(problem: BlockProblem, plan: Plan) -> tuple[list[str], list[list[Any]]]:
    """The columns after the sides are there only where they say something."""
    listed: list[Any] = problem.labelled(with_doors(problem, plan))
    columns = {name: [each[name] for each in listed] for name in ("name", *SIDES)}
    if plan.aisles:
        columns["door"] = [each.get("door", "") for each in listed]
    is_fixed = problem.is_fixed & ~problem.is_obstacle & (problem.areas > 0)
    for name, marks in (("fixed", is_fixed), ("moved", problem.is_moved(plan.rectangles))):
        columns |= {name: np.where(marks, "yes", "").tolist()} if marks.any() else {}
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def blocks_csv(problem: BlockProblem, plan: Plan) -> str:
    return csv_of(*layout_table(problem, plan))


def blocks_xlsx(request: BlockFields, problem: BlockProblem, plan: Plan) -> bytes:
    evaluation = evaluate_block_problem(problem, plan, traffic=bool(plan.aisles))
    headings, rows = layout_table(problem, plan)
    costs = [["Energy", evaluation.energy], *savings(evaluation)]
    costs += [["Of it, for moves", paid]] if (paid := evaluation.breakdown["moves"]) else []
    costs += [["Unit of length", request.unit]] if request.unit else []
    costs += [["Travel", "along the aisles" if plan.aisles else "from centre to centre"]]
    tables: Tables = {"Layout": ([each.capitalize() for each in headings], rows)}
    tables |= work_list(evaluation) | {"Costs": (["Item", "Cost"], costs)}
    ends = ["From x", "From y", "To x", "To y"]
    if plan.aisles:
        aisles = plan.aisles.listed()
        ways = [[*k["from"], *k["to"], k["width"], "yes" * k["one_way"]] for k in aisles]
        loads = [[*k["from"], *k["to"], k["amount"], k["length"]] for k in evaluation.traffic or ()]
        tables["Aisles"] = [*ends, "Width", "One way"], ways
        tables["Traffic"] = [*ends, "Amount", "Length"], loads
    if names := problem.zones.names:
        zones = [[k, *row] for k, row in zip(names, problem.zones.rectangles.tolist(), strict=True)]
        tables["Zones"] = [each.capitalize() for each in ("name", *SIDES)], zones
    return workbook_of(
        tables | costliest_flows(evaluation.costliest_flows) | broken_rules(evaluation.violations)
    )
