"""Every rule that rectangles break, from the caller's numbers alone. It knows no search."""

from collections.abc import Iterator

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.problem import BlockProblem, Rectangles
from qapnet.solver.result import Violation

# Shares of the floor's longer side, or of a block's area: for what the solver returns, and for
# what somebody drew.
EXACT, DRAWN = 1e-9, 1e-5

# The rule, the pointer, the blocks and the detail.
Breach = tuple[str, str, list[int], str]


def violations(problem: BlockProblem, rectangles: Rectangles, share: float) -> Iterator[Violation]:
    for find in (of_single_blocks, of_pairs):
        for rule, pointer, blocks, detail in find(problem, rectangles, share):
            labels = problem.blocks.labels(blocks)
            yield {"rule": rule, "pointer": pointer, "facilities": labels, "detail": detail}


def is_valid(problem: BlockProblem, rectangles: Rectangles) -> bool:
    return bool(np.isfinite(rectangles).all()) and not any(violations(problem, rectangles, EXACT))


def slack_of(problem: BlockProblem, share: float) -> float:
    """Far from 0, the coordinates themselves are rounded."""
    return float(share * problem.floor.max() + 4 * np.spacing(np.abs(problem.origin).max()))


def of_single_blocks(
    problem: BlockProblem, rectangles: Rectangles, share: float
) -> Iterator[Breach]:
    slack, stated = slack_of(problem, share), problem.stated
    corners, sides = rectangles[:, :2] - problem.origin, rectangles[:, 2:]
    areas, short, long = sides.prod(axis=1), sides.min(axis=1), sides.max(axis=1)
    is_upright = (np.abs(sides - stated[:, 2:]) <= slack).all(axis=1)
    is_turned = (np.abs(sides[:, ::-1] - stated[:, 2:]) <= slack).all(axis=1)
    is_machine = ~problem.is_soft & ~problem.is_fixed
    tests = {
        "floor": ((corners < -slack) | (corners + sides > problem.floor + slack)).any(axis=1),
        "fixed": problem.is_fixed & (np.abs(rectangles - stated) > slack).any(axis=1),
        "shape": is_machine & ~(is_upright | is_turned & problem.may_turn),
        "area": problem.is_soft & (np.abs(areas - problem.areas) > share * problem.areas),
        "max_aspect": long / problem.max_aspects > short + slack,
        "min_side": short < problem.min_sides - slack,
    }
    for rule, is_broken in tests.items():
        for i in np.flatnonzero(is_broken).tolist():
            size = "is {:g} × {:g}".format(*sides[i])
            fixed = "({:g}, {:g}) as {:g} × {:g}".format(*stated[i])
            causes = {
                "floor": "reaches outside the floor",
                "fixed": f"is fixed at {fixed}, but is not there",
                "shape": "{}, and must be {:g} × {:g}".format(size, *stated[i, 2:]),
                "area": f"has an area of {areas[i]:.8g}, and must have {problem.areas[i]:.8g}",
                "max_aspect": f"{size}, and its max_aspect is {problem.max_aspects[i]:g}",
                "min_side": f"{size}, and its min_side is {problem.min_sides[i]:g}",
            }
            yield rule, f"/blocks/{i}", [i], f"{problem.blocks.describe(i)} {causes[rule]}"


def gaps_between(some: Rectangles, others: Rectangles) -> Array:
    """Along x or y, whichever is more. An overlap is negative: the least shift that ends it."""

    def along(axis: int) -> Array:
        starts, other_starts = some[:, axis, None], others[:, axis]
        ends, other_ends = starts + some[:, 2 + axis, None], other_starts + others[:, 2 + axis]
        return np.asarray(np.maximum(starts - other_ends, other_starts - ends))

    return np.asarray(np.maximum(along(0), along(1)))


def of_pairs(problem: BlockProblem, rectangles: Rectangles, share: float) -> Iterator[Breach]:
    slack, who, is_fixed = slack_of(problem, share), problem.blocks.describe, problem.is_fixed
    # Fixed blocks that are in their places were checked against each other with the input.
    is_moved = (rectangles != problem.stated).any(axis=1)
    rows, indices = np.flatnonzero(is_moved & problem.is_solid), np.arange(len(rectangles))
    clear = gaps_between(rectangles[rows], rectangles)
    wanted = problem.gaps_from(rows, indices) * ~(is_fixed[rows, None] & is_fixed)
    is_close = (clear < wanted - slack) & problem.is_solid & (~is_moved | (rows[:, None] < indices))
    for row, other in np.argwhere(is_close).tolist():
        (a, b), gap = sorted([int(rows[row]), other]), clear[row, other]
        if gap < -slack:
            yield "overlap", f"/blocks/{b}", [a, b], f"{who(a, b)} overlap by {-gap:g}"
            continue
        owner = max(a, b, key=problem.gaps.__getitem__)
        apart = f"{who(a, b)} are {max(gap, 0):g} apart"
        if (least := problem.gaps[owner]) > problem.min_gap:
            detail = f"{apart}, and {who(owner)} has a clearance of {least:g}"
            yield "clearance", f"/blocks/{owner}/clearance", [a, b], detail
        else:
            yield "min_gap", "/min_gap", [a, b], f"{apart}, and min_gap is {least:g}"
    *ends, lows, highs = np.array(problem.separations).reshape(-1, 4).T
    lengths = problem.distances(rectangles, *np.array(ends, int))
    for position in np.flatnonzero((lengths < lows - slack) | (lengths > highs + slack)).tolist():
        (a, b, low, high), length = problem.separations[position], lengths[position]
        limit = f"at least {low:g}" if length < low else f"at most {high:g}"
        detail = f"the centres of {who(a, b)} are {length:g} apart, and must be {limit}"
        yield "separations", f"/separations/{position}", [a, b], detail
