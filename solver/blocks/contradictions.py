"""Blocks that plainly cannot be placed."""

from collections.abc import Iterator

import numpy as np

from qapnet.solver.blocks.checking import of_doors, of_single_blocks
from qapnet.solver.blocks.plan import gaps_between, overhangs
from qapnet.solver.blocks.problem import DRAWN, EXACT, BlockProblem
from qapnet.solver.errors import ProblemError


def refuse_contradictions(problem: BlockProblem) -> None:
    for find in (small_zones, too_large, crowding, impossible_separations, misplaced):
        for pointer, detail in find(problem):
            raise ProblemError(pointer, f"{detail}.", "infeasible")


def too_large(problem: BlockProblem) -> Iterator[tuple[str, str]]:
    who, stated, least = problem.blocks.describe, problem.stated, problem.least_sides
    slack, corners = problem.slack(EXACT), stated[:, :2] - problem.origin
    floor, size = problem.floor + slack, "{:g} × {:g}".format(*problem.floor)
    for i in np.flatnonzero(problem.min_sides**2 > problem.areas * (1 + EXACT)):
        yield f"/blocks/{i}/min_side", f"{who(i)} has too little area for its min_side"
    is_outside = (corners < -slack) | (corners + stated[:, 2:] > floor)
    for i in np.flatnonzero(is_outside.any(axis=1)):
        yield f"/blocks/{i}", f"{who(i)} is fixed outside the floor of {size}"
    fits = (least <= floor).all(axis=1) | problem.may_turn & (least <= floor[::-1]).all(axis=1)
    for i in np.flatnonzero(~fits):
        cause = f"does not fit the floor of {size} in any shape that it may have"
        yield f"/blocks/{i}", f"{who(i)} {cause}"
    solid = np.flatnonzero(problem.is_fixed & (problem.areas > 0))
    for a, b in solid[np.argwhere(np.triu(gaps_between(stated[solid], stated[solid]) < -slack, 1))]:
        yield f"/blocks/{b}", f"{who(a, b)} are both fixed, and overlap"


def small_zones(problem: BlockProblem) -> Iterator[tuple[str, str]]:
    zones, bounds, least = problem.zones, problem.bounds, problem.least_sides
    rooms = bounds[:, 2:] + problem.slack(EXACT)
    fits = (least <= rooms).all(axis=1) | problem.may_turn & (least[:, ::-1] <= rooms).all(axis=1)
    for i in np.flatnonzero(~fits & (zones.of_blocks >= 0) & ~problem.is_fixed):
        zone = "{}, which has {:g} × {:g}".format(
            zones.names[zones.of_blocks[i]], *bounds[i, 2:].clip(0)
        )
        yield f"/blocks/{i}/zone", f"{problem.blocks.describe(i)} does not fit {zone} of the floor"
    taken = problem.stated[problem.is_fixed]
    for k in np.unique(zones.of_blocks[(zones.of_blocks >= 0) & ~problem.is_fixed]):
        zone = bounds[(zones.of_blocks == k).argmax()]
        own = np.flatnonzero((overhangs(bounds, zone) <= 0) & ~problem.is_fixed)
        high = np.minimum(taken[:, :2] + taken[:, 2:], zone[:2] + zone[2:])
        offer = zone[2:].prod() - (high - np.maximum(taken[:, :2], zone[:2])).clip(0).prod(1).sum()
        if (need := problem.areas[own].sum()) > offer + EXACT * problem.floor.prod():
            detail = f"The zone {zones.names[k]} has a free area of {offer:.12g}, and its blocks"
            yield f"/zones/{k}", f"{detail} need {need:.12g}: {problem.blocks.describe(*own)}"


def misplaced(problem: BlockProblem) -> Iterator[tuple[str, str]]:
    """Fixed blocks that break a rule by themselves, such as a dock that no aisle reaches."""
    for find in (of_single_blocks, of_doors):
        for _, pointer, blocks, detail in find(
            problem, problem.bare, np.full(problem.blocks.count, DRAWN)
        ):
            if problem.is_fixed[blocks[0]]:
                yield pointer, f"Where it is fixed, {detail}"


def crowding(problem: BlockProblem) -> Iterator[tuple[str, str]]:
    need, offer, gap = problem.areas.sum(), problem.floor.prod(), problem.min_gap
    largest = problem.blocks.describe(problem.areas.argmax())
    if need > offer * (1 + EXACT):
        detail = f"The blocks have an area of {need:.12g} in all, and the floor {offer:.12g}"
        yield "/blocks", f"{detail}. The largest is {largest}"
    with_gaps = ((np.sqrt(problem.areas[~problem.is_fixed]) + gap) ** 2).sum()
    if with_gaps > (problem.floor + gap).prod() * (1 + EXACT):
        yield "/min_gap", f"With gaps of {gap:g}, the blocks need more room than the floor has"


def impossible_separations(problem: BlockProblem) -> Iterator[tuple[str, str]]:
    order, slack = 1 if problem.metric == "manhattan" else 2, EXACT * problem.floor.max()
    thinnest = problem.least_sides.min(axis=1)
    for position, (a, b, low, high) in enumerate(problem.separations):
        nearest, farthest = 0.0, float(np.linalg.norm(problem.floor, order))
        if problem.is_fixed[a] and problem.is_fixed[b]:
            nearest = farthest = float(problem.distances(problem.stated, np.array(a), np.array(b)))
        elif thinnest[a] and thinnest[b]:
            nearest = (thinnest[a] + thinnest[b]) / 2 + max(problem.gaps[a], problem.gaps[b])
        if max(low, nearest) > min(high, farthest) + slack:
            detail = f"{problem.blocks.describe(a, b)} cannot keep their separation"
            reach = f"their centres are from {nearest:g} to {farthest:g} apart"
            yield f"/separations/{position}", f"{detail}: {reach}"
