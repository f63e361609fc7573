"""A block problem as a slicing tree sees it.

Every block, and the floor, is grown by half the largest gap on each side, so that cells may touch.
The leaves are the free blocks, then the obstacles, then dummy blocks that hold the spare floor.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.plan import Rectangles
from qapnet.solver.blocks.problem import LEAST_SPARE
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.blocks.slicing.floor import Part, floor_parts
from qapnet.solver.jit.bundle import Bundle

# A leaf's area; its claim on spare floor; its least width and height; an obstacle's two corners.
NEED, CLAIM, LEAST, LOW, HIGH = 0, 1, 2, 4, 6
SLACK = 1e-12
# Needs are multiples of this, so that their sums do not depend on the order.
GRAIN = 2.0**-50
FEWEST_DUMMIES, DUMMIES_A_BLOCK = 3, 0.25


@dataclass(frozen=True)
class SlicingModel(Bundle):
    floor: Array  # as a cell
    gap: Array  # one element
    bounds: Array  # of each free block's cell, by its corners; empty without zones and walls
    on_wall: Array
    free: int
    leaves: Array
    may_turn: Array
    areas: Array
    inverse_sides: Array  # of a square of each area; they turn a lack of area into a length
    shortfall_weights: Array
    fixed_centres: Array
    flow: Array
    partners: Array
    pairs: Array  # of the separations
    limits: Array
    is_euclidean: bool
    has_leaf_changes: bool  # claims or turns
    has_limits: bool  # spare floor or obstacles, without which areas alone place a cut


def grown(problem: ScaledProblem, rectangles: Array) -> Array:
    return np.asarray(rectangles + problem.gaps.max() * np.array([-0.5, -0.5, 1, 1]))


def parts_of(problem: ScaledProblem) -> Part:
    fixed = problem.stated[problem.free :][problem.is_solid[problem.free :]]
    return floor_parts(grown(problem, np.append((0, 0), problem.floor)), grown(problem, fixed))


def slicing_model(problem: ScaledProblem, parts: Part) -> SlicingModel:
    free, gap, stated = problem.free, problem.gaps.max(), problem.stated[: problem.linked]
    areas, least = problem.areas[:free], problem.least_sides[:free]
    floor = grown(problem, np.append((0, 0), problem.floor))
    obstacles = np.array([part.box for part in parts.leaves() if part.is_solid]).reshape(-1, 4)
    taken = (obstacles[:, 2:] - obstacles[:, :2]).prod(axis=1)
    room = floor[2:].prod() - taken.sum()
    needs = np.append(needs_with_gaps(areas, least, problem.is_soft[:free], gap, room), taken)
    has_spare = bool(gap or areas.sum() < (1 - LEAST_SPARE) * room)
    dummies = FEWEST_DUMMIES + int(free * DUMMIES_A_BLOCK) if has_spare else 0
    leaves = np.zeros((max(len(needs) + dummies, 2), HIGH + 2))  # a tree has at least one cut
    leaves[:, LOW:HIGH], leaves[:, HIGH:] = np.inf, -np.inf
    leaves[: len(needs), NEED] = np.rint(needs / GRAIN) * GRAIN
    leaves[:free, LEAST:LOW] = least + gap
    leaves[free : len(needs), LOW:] = obstacles
    bounds = problem.bounds[:free] + gap * np.array([-0.5, -0.5, 0.5, 0.5])
    is_confined = problem.on_wall.any() or (problem.bounds != [0, 0, *problem.floor]).any()
    return SlicingModel(
        floor=floor,
        gap=np.array([gap]),
        bounds=bounds if is_confined else bounds[:0],
        on_wall=problem.on_wall,
        free=free,
        leaves=leaves,
        may_turn=np.pad(problem.may_turn[:free], (0, len(leaves) - free)),
        areas=areas,
        inverse_sides=1 / np.sqrt(areas),
        shortfall_weights=(np.sqrt(areas) / least.min(axis=1)).clip(1, 8),
        fixed_centres=np.nan_to_num(stated[:, :2] + stated[:, 2:] / 2),
        flow=problem.flow,
        partners=problem.partners,
        pairs=problem.pairs,
        limits=problem.limits + np.array([-SLACK, SLACK]),
        is_euclidean=problem.is_euclidean,
        has_leaf_changes=has_spare or bool(problem.may_turn.any()),
        has_limits=has_spare or len(obstacles) > 0,
    )


def needs_with_gaps(areas: Array, least: Array, is_soft: Array, gap: float, room: float) -> Array:
    """A long block needs more gap than a square one. Allow for that as far as the floor does."""
    short = least.min(axis=1)
    longest = (short + gap) * (areas / short + gap)
    squarest = np.where(is_soft, (np.sqrt(areas) + gap) ** 2, longest)
    extra = np.minimum(longest, 1.25 * squarest) - squarest
    share = np.clip((room - squarest.sum()) / 2 / max(extra.sum(), GRAIN), 0, 1)
    return np.asarray(squarest + share * extra)


def in_cells(problem: ScaledProblem, cells: Array) -> Rectangles:
    """Each block in the middle of its cell, in the proportions of that cell."""
    room = np.maximum(cells[:, 2:] - problem.gaps.max(), SLACK)
    sides = room * np.sqrt(problem.areas[: problem.free] / room.prod(axis=1))[:, None]
    return problem.rectangles(cells[:, :2] + cells[:, 2:] / 2, sides)
