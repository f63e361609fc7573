"""The enumeration: a block fills the corner of the skyline's narrowest valley, in every way."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.running.driver import KernelState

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
            is_across = corner[0] >= 0 and x - least[0] < corner[0] < x + width
            if is_across and y - least[1] < corner[1] < y + height:
                return False
    return bool(has_side and has_top)


@inlined
def raise_skyline(tiling: Tiling, width: int, height: int) -> None:
    """Write the next depth's, and find its narrowest valley."""
    depth, count = tiling.state.depth, 0
    old, new = tiling.skylines[depth], tiling.skylines[depth + 1]
    valley = tiling.steps[depth, VALLEY]
    for k in range(tiling.steps[depth, SEGMENTS] + 1):
        start, level = old[k, START], old[k, LEVEL] + height * (k == valley)
        if count == 0 or new[count - 1, LEVEL] != level:
            new[count, START], new[count, LEVEL], count = start, level, count + 1
        if k == valley and start + width < old[k + 1, START]:
            new[count, START], new[count, LEVEL], count = start + width, old[k, LEVEL], count + 1
    narrowest, step = tiling.floor[0] + 1, tiling.steps[depth + 1]
    for k in range(count - 1):
        level = new[k, LEVEL]
        is_valley = level < new[k + 1, LEVEL] and (k == 0 or level < new[k - 1, LEVEL])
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
            length = np.hypot(dx, dy) if tiling.is_euclidean else abs(dx) + abs(dy)
            energy += tiling.flow[a, b] * length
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
