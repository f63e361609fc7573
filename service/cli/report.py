"""Answers as tables for a person."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import click
import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from qapnet.service.cli.text import printable, remark
from qapnet.service.contract.block_schemas import BlockEvaluateResponse, BlockSolveResponse
from qapnet.service.contract.schemas import EvaluateResponse, Origin, SolveResponse
from qapnet.service.export import work_list
from qapnet.solver import Notice, Problem, lower_bound
from qapnet.solver.wording import shortened

Priced = SolveResponse | EvaluateResponse | BlockSolveResponse | BlockEvaluateResponse

BOUND_SECONDS = 0.2
LONGEST_IN_FULL, SUMMARY_ROWS = 100, 10  # of an evaluation
LONGEST_BOXED = 2048  # rows. Laying out a longer table takes many seconds, so it gets tabs

FIGURE_HEADINGS = (
    "Energy",
    "Cost",
    "Amount",
    "Distance",
    "Length",
    "Load",
    "Capacity",
    "x",
    "y",
    "Width",
    "Height",
    "Group saves",
    "Saved so far",
)


def figure(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    if len(rows := list(rows)) > LONGEST_BOXED:
        lines = ("\t".join(map(printable, row)) for row in [headings, *rows])
        click.echo("\n".join(lines) + "\n")
        return
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        table.add_column(
            heading, justify="right" if heading in FIGURE_HEADINGS else "left", overflow="fold"
        )
    for row in rows:
        # As Text, so that a name is never taken for markup.
        table.add_row(
            *(Text(figure(cell) if isinstance(cell, float) else printable(cell)) for cell in row)
        )
    if table.row_count:
        Console().print(table)
        click.echo()


def print_reading(sources: Sequence[Origin], notes: Sequence[Notice]) -> None:
    """The account. On standard error, so that the output is the answer alone."""
    lines = []
    for each in sources:
        if each.part == "floor":
            layers = shortened(each.range) if each.range.count(",") > 5 else each.range
            lines.append(f"Read floor from {each.file}, layers {layers}: {each.summary}")
            continue
        counts = f"{each.row_count} rows" + f", {each.name_count} names" * bool(each.name_count)
        lines.append(f"Read {each.part} from {each.file}, {each.range}: {each.summary} ({counts})")
        first = (each.rows or [[]])[0]
        columns = zip(
            each.fields or (), each.headings or (), each.letters or (), first, strict=False
        )
        taken: dict[str, list[tuple[str, str]]] = {}
        for field, heading, letter, cell in columns:
            taken.setdefault(field, []).append((heading or letter, cell))
        taken.pop("", None)
        for k, title in enumerate(["columns:  ", "first row:"] if taken else ()):
            texts = {
                field: ", ".join(filter(None, (pair[k] for pair in own)))
                for field, own in taken.items()
            }
            lines.append(
                f"  {title} "
                + "; ".join(f"{field} = {text}" for field, text in texts.items() if text)
            )
        if not taken:
            lines.append("  first row: " + ", ".join(first[:12]))
    lines += [f"Note: {each['detail']}" for each in notes]
    if lines:
        remark("\n".join(map(printable, lines)) + "\n")


def print_facts(facts: dict[str, str]) -> None:
    for name, value in facts.items():
        click.echo(f"{name:<12} {value}")


def print_warnings(warnings: Sequence[Notice]) -> None:
    for each in warnings:
        remark(f"Warning: {printable(each['detail'])}")


def cost_facts(answer: Priced) -> dict[str, str]:
    expected = work_list.expectation(getattr(answer, "walk", None))
    facts = ({"Expect": expected} if expected else {}) | {"Energy": figure(answer.energy)}
    if (parts := answer.breakdown) and (parts["placement"] or parts["moves"]):
        facts["Made of"] = (
            f"flow {figure(parts['flow'])}, placement {figure(parts['placement'])}, "
            f"moves {figure(parts['moves'])}"
        )
    if (today := answer.current_energy) is not None:
        saving = today - answer.energy
        facts["Today"] = figure(today)
        facts["Saving"] = figure(saving) + (f" ({saving / today:.1%})" if today > 0 else "")
        facts["Saving"] += ", on the orders that it was fitted to" * bool(expected)
        facts["Moves"] = str(len(answer.moves or ()))
    if walk := getattr(answer, "walk", None):
        facts["Walk"] = f"{walk['per_order']:.4g} an order, over {figure(walk['orders'])} orders"
        if "current_per_order" in walk:
            facts["Walk today"] = f"{walk['current_per_order']:.4g} an order"
    return facts


def print_places(problem: Problem, answer: SolveResponse) -> None:
    """A warehouse has too many products to list those that stay."""
    if answer.walk and answer.moves is not None:
        return
    moved_from = {move["facility"]: move["from"] for move in answer.moves or ()}
    places = problem.assignment(np.array(answer.permutation, np.uint32))
    rows = ([*each.values(), moved_from.get(each["facility"], "")] for each in places)
    width = 3 if moved_from else 2
    print_table(["Facility", "Location", "Moved from"][:width], (row[:width] for row in rows))


def print_result(problem: Problem, answer: SolveResponse) -> None:
    print_places(problem, answer)
    print_work_list(answer, work_list.newcomers(problem, answer.permutation))
    print_loads(problem, answer.permutation)
    print_table(
        ["Energy", "Alternative, where it differs"],
        (
            [each["energy"], differences(problem, answer.permutation, each["permutation"])]
            for each in answer.alternatives or ()
        ),
    )
    facts = cost_facts(answer)
    if answer.lower_bound is not None:
        facts["Lower bound"] = figure(answer.lower_bound)
    facts["Quality"] = quality(problem, answer)
    print_facts(facts | search_facts(answer))


def quality(problem: Problem, answer: SolveResponse) -> str:
    if answer.stop_reason == "optimal":
        return "proved best"
    if answer.walk and "expected_saving" in answer.walk:
        return "unknown; pick tours have no lower bound"
    if problem.tours:
        return "fitted to these orders; evaluate it on another period's for the saving to expect"
    if problem.is_large and answer.lower_bound is None:
        return "unknown; a problem of this size has no lower bound"
    bound = (
        lower_bound(problem, BOUND_SECONDS) if answer.lower_bound is None else answer.lower_bound
    )
    if (gap := answer.energy - bound) <= 0:
        return "proved best"
    share = f" ({math.ceil(1000 * gap / answer.energy) / 10}%)" if answer.energy > 0 else ""
    return f"no layout is lower by more than {figure(gap)}{share}"


def search_facts(answer: SolveResponse | BlockSolveResponse) -> dict[str, str]:
    method = answer.method or answer.dynamic
    return {
        "Search": f"{method}, seed {answer.seed}, {answer.elapsed_s:.3f} s",
        "Stopped": answer.stop_reason.replace("shutdown", "interrupted"),
    }


def floor_facts(request: Any) -> dict[str, str]:
    facts = {"Unit": f"{request.unit}; energies are flow × {request.unit}"} if request.unit else {}
    if request.aisles or request.aisle_width:
        return facts | {"Travel": "from door to door, along the aisles"}
    return facts | {"Travel": "from centre to centre. For aisles, give --aisles or --aisle-width"}


def print_work_list(answer: Any, new: Sequence[Any] = ()) -> None:
    print_table(
        work_list.HEADINGS,
        work_list.steps_of(answer.moves, answer.move_groups, answer.current_energy, new),
    )


def print_traffic(answer: EvaluateResponse | BlockEvaluateResponse) -> None:
    rows = (list(each.values()) for each in answer.traffic or ())
    print_table(["From", "To", "Amount", "Length"], rows)


def print_blocks(request: object, answer: BlockSolveResponse) -> None:
    extent = max(each["x"] + each["width"] for each in answer.rectangles)
    decimals = max(3 - math.floor(math.log10(extent or 1)), 0)
    rows = (
        [cell if isinstance(cell, str) else f"{cell:.{decimals}f}" for cell in each.values()]
        for each in answer.rectangles
    )
    has_doors = any("door" in each for each in answer.rectangles)
    print_table(["Block", "x", "y", "Width", "Height", "Door"][: 5 + has_doors], rows)
    ways = (
        [f"{k:.{decimals}f}" for k in (*each["from"], *each["to"])] for each in answer.aisles or ()
    )
    print_table(["Aisle from x", "y", "To x", "y"], ways)
    print_work_list(answer)
    print_facts(cost_facts(answer) | floor_facts(request) | search_facts(answer))


def differences(problem: Problem, best: list[int], other: list[int]) -> str:
    return ", ".join(
        f"{problem.facilities.label(facility)} at {problem.locations.label(location)}"
        for facility, location in enumerate(other)
        if location != best[facility]
    )


def print_loads(problem: Problem, layout: list[int]) -> None:
    print_table(["Location", "Load", "Capacity"], problem.occupancy(np.array(layout, np.uint32)))


def print_evaluation(problem: Problem, layout: list[int], answer: EvaluateResponse) -> None:
    """Of a large problem, a summary. The workbook has all."""
    shares, is_long = answer.shares, len(answer.shares) > LONGEST_IN_FULL
    shares = sorted(shares, key=lambda each: -each["cost"])[:SUMMARY_ROWS] if is_long else shares
    title = f"Costliest of {len(answer.shares):,}" if is_long else "Facility"
    print_table([title, "Location", "Cost"], (list(each.values()) for each in shares))
    if problem.locations.count <= LONGEST_IN_FULL:
        print_loads(problem, layout)
    if not is_long:
        print_work_list(answer, work_list.newcomers(problem, layout))
    print_traffic(answer)
    print_reasons(answer)
    print_facts(cost_facts(answer))


def print_block_evaluation(request: object, answer: BlockEvaluateResponse) -> None:
    print_traffic(answer)
    print_work_list(answer)
    print_reasons(answer)
    print_facts(cost_facts(answer) | floor_facts(request))


def print_reasons(answer: EvaluateResponse | BlockEvaluateResponse) -> None:
    flows = (list(each.values()) for each in answer.costliest_flows)
    print_table(["From", "To", "Amount", "Distance", "Cost"], flows)
    kinds = {
        "Broken rule": answer.violations,
        "Tolerated": getattr(answer, "tolerated", None) or [],
    }
    for title, broken in kinds.items():
        shown = broken if len(broken) <= LONGEST_IN_FULL else broken[:SUMMARY_ROWS]
        rows = [[each["rule"], each["detail"]] for each in shown]
        more = len(broken) - len(shown)
        print_table([title, "How"], rows + [["", f"and {more:,} more"]] * bool(more))
