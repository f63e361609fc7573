"""Layouts that fill the floor exactly, with every side on a grid of modules.

With no floor to spare, machines and obstacles leave a few layouts among very many near misses,
which an anneal does not find. On a grid a block has few shapes, so layouts can be enumerated: some
block has to fill the corner of the skyline's narrowest valley (Bitner and Reingold, 1975).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.blocks.problem import BlockProblem, Rectangles
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel, outlined
from solver.running.driver import KernelState

MOST_PIECES, MOST_MODULES, FINEST_DIVISION = 60, 100_000, 1000
TURNED = [1, 0, 3, 2]  # a rectangle's columns, with x and y exchanged
BLOCK, WIDTH, HEIGHT = range(3)  # a shape's fields
START, LEVEL = range(2)  # a segment's
SEGMENTS, VALLEY, SHAPE = range(3)  # a step's


class TilingState(KernelState):
    depth: int
    best_energy: float


@dataclass(frozen=True)
class Tiling(Bundle):
    """In modules. Its blocks are the solid ones, and then the points that have flows."""

    floor: Array
    shapes: Array
    corners: Array  # of the fixed blocks, else −1
    narrowest: Array  # each block's least width and height
    skylines: Array  # at each depth
    steps: Array
    placed: Array  # each block's x, y, width and height; a width of 0 until it is placed
    centres: Array
    flow: Array
    is_euclidean: bool
    best: Array
    state: TilingState


def tilings(problem: BlockProblem, rng: np.random.Generator) -> Iterator[tuple[Tiling, float]]:
    """Each with its module, from the coarsest that the stated lengths and the areas allow."""
    problem = upright(problem)
    solid = np.flatnonzero(problem.is_solid)
    if len(solid) > MOST_PIECES or problem.gaps.any():
        return
    lengths = np.append(problem.floor, np.nan_to_num(problem.stated[solid])) / problem.floor.max()
    parts = math.lcm(
        *(Fraction(each).limit_denominator(MOST_MODULES).denominator for each in lengths)
    )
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
    return replace(problem, floor=problem.floor[::-1], stated=problem.stated[:, TURNED])


def shapes_of(problem: BlockProblem, block: int, module: float) -> list[tuple[int, int]]:
    least, area = problem.least_sides[block] / module, round(problem.areas[block] / module**2)
    if not problem.is_soft[block]:
        width, height = least.round().astype(int).tolist()
        return sorted(
            {(width, height), (height, width) if problem.may_turn[block] else (width, height)}
        )
    widths = np.arange(math.ceil(least[0] - 1e-9), int(area / least[1] + 1e-9) + 1)
    return [(width, area // width) for width in widths[area % widths == 0].tolist()]


def order_of(problem: BlockProblem) -> Array:
    return np.concatenate(
        [np.flatnonzero(k) for k in (problem.is_solid, ~problem.is_solid & ~problem.is_obstacle)]
    )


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
        (problem.floor / module).round().astype(np.int64),
        listed[np.argsort(corners[listed[:, BLOCK], 0] < 0, kind="stable")],
        corners,
        np.array([np.min(own, axis=0) for own in shapes]),
        np.zeros((n + 1, n + 3, 2), np.int64),
        np.zeros((n + 1, 3), np.int64),
        np.zeros((n, 4), np.int64),
        np.nan_to_num(stated[:, :2]),
        flow + flow.T,
        problem.metric == "euclidean",
        np.zeros((n, 4), np.int64),
        TilingState(),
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


@inlined
def fits(tiling: Tiling, shape: Array, x: int, y: int, room: int) -> bool:
    block, width, height = shape[BLOCK], shape[WIDTH], shape[HEIGHT]
    if tiling.placed[block, 2] or width > room or y + height > tiling.floor[1]:
        return False
    if tiling.corners[block, 0] >= 0:
        return bool(tiling.corners[block, 0] == x and tiling.corners[block, 1] == y)
    # What is left beside it and above it has to hold another.
    beside, above = room - width, tiling.floor[1] - y - height
    has_side, has_top = beside == 0, above == 0
    for other in range(len(tiling.placed)):
        if other != block and not tiling.placed[other, 2]:
            corner, least = tiling.corners[other], tiling.narrowest[other]
            has_side, has_top = has_side | (least[0] <= beside), has_top | (least[1] <= above)
            if (
                corner[0] >= 0
                and x - least[0] < corner[0] < x + width
                and y - least[1] < corner[1] < y + height
            ):
                return False
    return bool(has_side and has_top)


@inlined
def raise_skyline(tiling: Tiling, width: int, height: int) -> None:
    """Write the next depth's, and find its narrowest valley."""
    depth, count = tiling.state.depth, 0
    old, new, valley = (
        tiling.skylines[depth],
        tiling.skylines[depth + 1],
        tiling.steps[depth, VALLEY],
    )
    for k in range(tiling.steps[depth, SEGMENTS] + 1):
        start, level = old[k, START], old[k, LEVEL] + height * (k == valley)
        if count == 0 or new[count - 1, LEVEL] != level:
            new[count, START], new[count, LEVEL], count = start, level, count + 1
        if k == valley and start + width < old[k + 1, START]:
            new[count, START], new[count, LEVEL], count = start + width, old[k, LEVEL], count + 1
    narrowest, step = tiling.floor[0] + 1, tiling.steps[depth + 1]
    for k in range(count - 1):
        is_valley = new[k, LEVEL] < new[k + 1, LEVEL] and (
            k == 0 or new[k, LEVEL] < new[k - 1, LEVEL]
        )
        if is_valley and new[k + 1, START] - new[k, START] < narrowest:
            narrowest, step[VALLEY] = new[k + 1, START] - new[k, START], k
    step[SEGMENTS], step[SHAPE], tiling.state.depth = count - 1, -1, depth + 1


@outlined
def keep_if_best(tiling: Tiling) -> None:
    centres, energy = tiling.centres, 0.0
    for a in range(len(centres)):
        for axis in range(2 * (a < len(tiling.placed))):
            centres[a, axis] = tiling.placed[a, axis] + tiling.placed[a, 2 + axis] / 2
        for b in range(a):
            dx, dy = centres[a, 0] - centres[b, 0], centres[a, 1] - centres[b, 1]
            energy += tiling.flow[a, b] * (
                np.hypot(dx, dy) if tiling.is_euclidean else abs(dx) + abs(dy)
            )
    tiling.state.work += len(centres) ** 2
    if energy < tiling.state.best_energy:
        tiling.state.best_energy, tiling.state.has_new_best, tiling.state.work_limit = energy, 1, 0
        for block in range(len(tiling.placed)):
            for column in range(4):
                tiling.best[block, column] = tiling.placed[block, column]


@kernel
def enumerate_tilings(tiling: Tiling) -> bool:
    """True once all have been met. It returns at each new best."""
    state, shapes = tiling.state, tiling.shapes
    while state.depth >= 0 and state.work < state.work_limit:
        if state.depth == len(tiling.placed):
            keep_if_best(tiling)
            state.depth -= 1
        step, skyline = tiling.steps[state.depth], tiling.skylines[state.depth]
        x, y = skyline[step[VALLEY], START], skyline[step[VALLEY], LEVEL]
        room, k = skyline[step[VALLEY] + 1, START] - x, step[SHAPE] + 1
        if k:
            tiling.placed[shapes[k - 1, BLOCK], 2] = 0
        while k < len(shapes) and not fits(tiling, shapes[k], x, y, room):
            k += 1
        state.work += 40 + 5 * (k - step[SHAPE])
        if k == len(shapes):
            state.depth -= 1
            continue
        own, step[SHAPE] = tiling.placed[shapes[k, BLOCK]], k
        own[0], own[1], own[2], own[3] = x, y, shapes[k, WIDTH], shapes[k, HEIGHT]
        raise_skyline(tiling, own[2], own[3])
    return bool(state.depth < 0)
