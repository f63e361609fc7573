"""The kinds of move, and the random choices that moves in rows and loose ones share."""

from typing import Any

import numpy as np

from qapnet.solver.blocks.contact.hall import CENTRE, Hall
from qapnet.solver.blocks.scaled import PARTNER_SLOTS
from qapnet.solver.jit.compile import inlined
from qapnet.solver.kernels.random import next_random, random_below

SHIFT, SLIDE, RESHAPE, OVERTAKE, NEAR_SWAP, FAR_SWAP, NEAR_JUMP, FAR_JUMP, STEP_BACK, HOME = range(
    10
)


@inlined
def signed_unit(hall: Hall) -> Any:
    """From −1 to 1."""
    hall.state.random = next_random(hall.state.random)
    return np.int32(hall.state.random >> np.uint64(32)) * 2.0**-31


@inlined
def small_share(hall: Hall) -> Any:
    """Of either sign, and mostly well under the state's `reach`."""
    return hall.state.reach * signed_unit(hall) * abs(signed_unit(hall))


@inlined
def partner_of(hall: Hall, block: int) -> Any:
    return hall.stock.partners[block, random_below(hall.state, PARTNER_SLOTS)]


@inlined
def anchor_for(hall: Hall, block: int, kind: int) -> Any:
    """The block near which it is to go: itself, a flow partner, or any."""
    if (kind == NEAR_SWAP) | (kind == NEAR_JUMP):
        return block
    is_any = random_below(hall.state, 4) == 0
    return random_below(hall.state, len(hall.homes)) if is_any else partner_of(hall, block)


@inlined
def neighbour(hall: Hall, block: int, anchor: int) -> Any:
    """The nearest to the anchor of a few other free blocks."""
    xs, ys, nearest, least = hall.hulls[CENTRE], hall.hulls[CENTRE + 1], block, np.inf
    for _ in range(1 + random_below(hall.state, 1 + hall.stock.free // 3)):
        other = random_below(hall.state, hall.stock.free)
        apart = abs(xs[other] - xs[anchor]) + abs(ys[other] - ys[anchor])
        nearest, least = (other, apart) if (apart < least) & (other != block) else (nearest, least)
    return nearest
