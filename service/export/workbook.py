"""A layout as a workbook: the places, the moves and the costs."""

from collections.abc import Iterable, Sequence
from typing import Any

from qapnet.service.export.work_list import HEADINGS, expectation, newcomers, steps_of
from qapnet.solver import (
    BlockEvaluation,
    Evaluation,
    FlowCost,
    Locations,
    Problem,
    Violation,
    Walk,
    evaluate_problem,
)

# For each sheet, its headings and its rows.
Tables = dict[str, tuple[Sequence[str], Iterable[Sequence[Any]]]]


def layout_xlsx(problem: Problem, places: Locations, walk: Walk | None = None) -> bytes:
    evaluation = evaluate_problem(problem, places)
    parts, loads = (
        evaluation.breakdown,
        problem.occupancy(layout := problem.read_permutation(places)),
    )
    totals: list[Sequence[Any]] = [
        *([f"{name.capitalize()} cost", cost] for name, cost in parts.items()),
        ["Energy", evaluation.energy],
    ]
    totals += savings(evaluation)
    moves = [each[:3] for each in values(evaluation.moves or ())]
    tables: Tables = {}
    if walk and (expected := expectation(walk)):
        rows = [["Expected saving", walk["expected_saving"], expected]]
        tables["Saving"] = ["Figure", "Share of the walk", "Meaning"], rows
    tables |= {
        "Layout": (["Facility", "Location", "Cost"], values(evaluation.shares)),
        "Moves": (["Facility", "From", "To"], moves),
        **work_list(evaluation, newcomers(problem, layout)),
        "Costs": (["Item", "Cost"], totals),
        **costliest_flows(evaluation.costliest_flows),
        **({"Loads": (["Location", "Load", "Capacity"], loads)} if loads else {}),
        **broken_rules(evaluation.violations),
        **broken_rules(evaluation.tolerated or [], "Tolerated"),
    }
    return workbook_of(tables)


def savings(evaluation: Evaluation | BlockEvaluation) -> list[list[Any]]:
    today = evaluation.current_energy
    return [] if today is None else [["Today", today], ["Saving", today - evaluation.energy]]


def work_list(evaluation: Any, new: Sequence[Any] = ()) -> Tables:
    steps = steps_of(evaluation.moves, evaluation.move_groups, evaluation.current_energy, new)
    return {} if evaluation.moves is None else {"Work list": (HEADINGS, steps)}


def costliest_flows(flows: list[FlowCost]) -> Tables:
    return {"Costliest flows": (["From", "To", "Amount", "Distance", "Cost"], values(flows))}


def broken_rules(violations: list[Violation], sheet: str = "Broken rules") -> Tables:
    rows = [[each["rule"], each["detail"]] for each in violations]
    return {sheet: (["Rule", "How"], rows)} if rows else {}


def workbook_of(tables: Tables) -> bytes:
    from qapnet.service.export.xlsx import xlsx_of  # slow to import, and seldom needed

    return xlsx_of(tables)


def values(records: Iterable[Any]) -> list[list[Any]]:
    return [list(record.values()) for record in records]
