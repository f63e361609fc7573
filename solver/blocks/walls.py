"""For kernels: the nearest place at which a block touches a wall."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import outlined


@outlined
def against_wall(walls: Array, bounds: Array, x: Any, y: Any, across: Any, along: Any) -> Any:
    """Its centre there, within its bounds. Those and the walls are left, bottom, right and top."""
    nearest, least = (x, y), np.inf
    for k in range(len(walls)):
        wall = walls[k]
        left, right, low, high = (
            wall[0] - across,
            wall[2] + across,
            wall[1] - along,
            wall[3] + along,
        )
        level, upright = min(max(x, left), right), min(max(y, low), high)
        for side in range(4):
            at = (left, right, level, level)[side], (upright, upright, low, high)[side]
            way = abs(at[0] - x) + abs(at[1] - y)
            outside = max(bounds[0] - at[0], at[0] - bounds[2]) + across
            outside = max(outside, max(bounds[1] - at[1], at[1] - bounds[3]) + along)
            if (way < least) & (outside < 1e-6):
                nearest, least = at, way
    return nearest
