"""Every rule that rectangles break, from the caller's numbers alone. It knows no search."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Array
from solver.blocks.problem import BlockProblem, Rectangles
from solver.result import Violation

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


def of_single_blocks(
    problem: BlockProblem, rectangles: Rectangles, share: float
) -> Iterator[Breach]:
    slack, stated = share * problem.floor.max(), problem.stated
    corners, sides = rectangles[:, :2], rectangles[:, 2:]
    areas, short, long = sides.prod(axis=1), sides.min(axis=1), sides.max(axis=1)
    is_upright, is_turned = (
        (np.abs(each - stated[:, 2:]) <= slack).all(axis=1) for each in (sides, sides[:, ::-1])
    )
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
            causes = {
                "floor": "reaches outside the floor",
                "fixed": "is fixed at ({:g}, {:g}) as {:g} × {:g}, but is not there".format(
                    *stated[i]
                ),
                "shape": "{}, and must be {:g} × {:g}".format(size, *stated[i, 2:]),
                "area": f"has an area of {areas[i]:.8g}, and must have {problem.areas[i]:.8g}",
                "max_aspect": f"{size}, and its max_aspect is {problem.max_aspects[i]:g}",
                "min_side": f"{size}, and its min_side is {problem.min_sides[i]:g}",
            }
            yield rule, f"/blocks/{i}", [i], f"{problem.blocks.describe(i)} {causes[rule]}"


def clearances(rectangles: Rectangles) -> Array:
    """Between each two. Where they overlap, it is negative: the least shift that parts them."""
    starts, ends = rectangles[:, :2].T, (rectangles[:, :2] + rectangles[:, 2:]).T
    across, along = (
        np.maximum(start[:, None] - end, start - end[:, None])
        for start, end in zip(starts, ends, strict=True)
    )
    is_diagonal = (across > 0) & (along > 0)
    return np.asarray(np.where(is_diagonal, np.hypot(across, along), np.maximum(across, along)))


def of_pairs(problem: BlockProblem, rectangles: Rectangles, share: float) -> Iterator[Breach]:
    slack, who, clear = share * problem.floor.max(), problem.blocks.describe, clearances(rectangles)
    is_solid, is_fixed = problem.areas > 0, problem.is_fixed
    wanted = np.where(is_fixed[:, None] & is_fixed, 0, problem.min_gap)
    is_close = (clear < wanted - slack) & is_solid[:, None] & is_solid
    for a, b in np.argwhere(np.triu(is_close, 1)).tolist():
        if clear[a, b] < -slack:
            yield "overlap", f"/blocks/{b}", [a, b], f"{who(a, b)} overlap by {-clear[a, b]:g}"
        else:
            detail = (
                f"{who(a, b)} are {max(clear[a, b], 0):g} apart, and min_gap is {wanted[a, b]:g}"
            )
            yield "min_gap", "/min_gap", [a, b], detail
    distances = problem.distances(rectangles) if problem.separations else clear
    for position, (a, b, low, high) in enumerate(problem.separations):
        if not low - slack <= (apart := distances[a, b]) <= high + slack:
            limit = f"at least {low:g}" if apart < low else f"at most {high:g}"
            detail = f"the centres of {who(a, b)} are {apart:g} apart, and must be {limit}"
            yield "separations", f"/separations/{position}", [a, b], detail
