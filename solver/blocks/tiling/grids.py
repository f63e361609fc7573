"""The grids of modules on which a problem can be tiled."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.plan import Rectangles
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.tiling.skyline import BLOCK, Tiling, TilingState

MOST_MODULES, FINEST_DIVISION = 100_000, 1000
TURNED = [1, 0, 3, 2]  # a rectangle's columns, with x and y exchanged


def tilings(problem: BlockProblem, rng: np.random.Generator) -> Iterator[tuple[Tiling, float]]:
    """Each with its module, from the coarsest that the stated lengths and the areas allow."""
    problem = upright(problem)
    solid = np.flatnonzero(problem.is_solid)
    lengths = np.append(problem.floor, np.nan_to_num(problem.stated[solid])) / problem.floor.max()
    fractions = [Fraction(each).limit_denominator(MOST_MODULES) for each in lengths]
    parts = math.lcm(*(each.denominator for each in fractions))
    for count in range(parts, min(FINEST_DIVISION * parts, MOST_MODULES) + 1, parts):
        module = problem.floor.max() / count
        areas = problem.areas[solid] / module**2
        if np.allclose(areas, areas.round(), rtol=1e-11, atol=0):
            shapes = [shapes_of(problem, block, module) for block in solid.tolist()]
            if all(shapes):
                yield new_tiling(problem, shapes, module, rng), module


def upright(problem: BlockProblem) -> BlockProblem:
    """A skyline along the shorter side meets its dead ends several times sooner."""
    if problem.floor[0] <= problem.floor[1]:
        return problem
    zones = problem.zones._replace(rectangles=problem.zones.rectangles[:, TURNED])
    return replace(
        problem, floor=problem.floor[::-1], stated=problem.stated[:, TURNED], zones=zones
    )


def shapes_of(problem: BlockProblem, block: int, module: float) -> list[tuple[int, int]]:
    least, area = problem.least_sides[block] / module, round(problem.areas[block] / module**2)
    if not problem.is_soft[block]:
        width, height = least.round().astype(int).tolist()
        is_turnable = problem.may_turn[block] and width != height
        return [(width, height), (height, width)] if is_turnable else [(width, height)]
    widths = np.arange(math.ceil(least[0] - 1e-9), int(area / least[1] + 1e-9) + 1)
    return [(width, area // width) for width in widths[area % widths == 0].tolist()]


def order_of(problem: BlockProblem) -> Array:
    is_door = ~problem.is_solid & ~problem.is_obstacle
    return np.append(np.flatnonzero(problem.is_solid), np.flatnonzero(is_door))


def new_tiling(
    problem: BlockProblem,
    shapes: list[list[tuple[int, int]]],
    module: float,
    rng: np.random.Generator,
) -> Tiling:
    order, n = order_of(problem), len(shapes)
    listed = rng.permutation([(block, *shape) for block, own in enumerate(shapes) for shape in own])
    stated, flow = problem.stated[order] / module, problem.flow[np.ix_(order, order)]
    corners = np.nan_to_num(stated[:n, :2], nan=-1).round().astype(np.int64)
    tiling = Tiling(
        floor=(problem.floor / module).round().astype(np.int64),
        shapes=listed[np.argsort(corners[listed[:, BLOCK], 0] < 0, kind="stable")],
        corners=corners,
        narrowest=np.array([np.min(own, axis=0) for own in shapes]),
        skylines=np.zeros((n + 1, n + 3, 2), np.int64),
        steps=np.zeros((n + 1, 3), np.int64),
        placed=np.zeros((n, 4), np.int64),
        centres=np.nan_to_num(stated[:, :2]),
        flow=flow + flow.T,
        is_euclidean=problem.metric == "euclidean",
        best=np.zeros((n, 4), np.int64),
        state=TilingState(),
    )
    # A wall ends each skyline.
    tiling.skylines[0, 1], tiling.steps[0] = (tiling.floor[0], tiling.floor[1] + 1), (1, 0, -1)
    tiling.state.best_energy = np.inf
    return tiling


def best_layout(problem: BlockProblem, tiling: Tiling, module: float) -> Rectangles:
    rectangles, blocks = problem.stated.copy(), order_of(problem)[: len(tiling.best)]
    is_free = ~problem.is_fixed[blocks]
    best = tiling.best if upright(problem) is problem else tiling.best[:, TURNED]
    rectangles[blocks[is_free]] = best[is_free] * module
    sides = rectangles[:, 2:]
    rectangles[:, 2:] = np.where(problem.is_soft[:, None], sides, problem.rigid_sides(sides))
    return rectangles
