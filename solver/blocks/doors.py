"""How blocks reach their aisles, and the ways between them.

A door is the middle of a side. Its approach runs straight out to the first aisle that is parallel
to that side, along a strip that is as wide as the side or the aisle, whichever is less.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qapnet.solver.arrays import Array, Links
from qapnet.solver.blocks.plan import NO_DOOR, Plan, Rectangles, centres_of, gaps_between
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.problem.inputs.shortest_paths import floor_along
from qapnet.solver.problem.names import Names
from qapnet.solver.problem.traffic import traffic_on
from qapnet.solver.result import Traffic

if TYPE_CHECKING:
    from qapnet.solver.blocks.problem import BlockProblem

AXES, SENSES = np.array([0, 0, 1, 1]), np.array([-1, 1, -1, 1])  # of the four approaches


class Approaches(NamedTuple):
    """A row for each block, and in it a column for each side, or only the side with the door."""

    points: Array  # the doors
    aisles: Array
    lengths: Array  # infinite where the side faces no aisle
    strips: Rectangles
    is_front: Array  # may the door be there?
    blockers: Array  # the block that is deepest in the strip
    depths: Array  # and how deep

    def are_open(self, slack: Array | float) -> Array:
        return np.asarray(np.isfinite(self.lengths) & self.is_front & (self.depths <= slack))


class Entrances(NamedTuple):
    """Of each block. One with no approach is priced by the shortest way to an aisle's edge."""

    doors: Array
    approaches: Approaches
    aisles: Array
    stops: Array  # on the centre lines
    lengths: Array


def front_sides(problem: "BlockProblem", rectangles: Rectangles) -> Array:
    """A machine's front is a side of that length, which is level only if it is not turned."""
    fronts = problem.fronts[:, None]
    wanted = np.take_along_axis(problem.stated[:, 2:], fronts.clip(0), axis=1)
    is_that_long = np.abs(rectangles[:, 3 - AXES] - wanted) <= problem.drawn_slack
    is_unturned = fronts == 1 - AXES
    return np.asarray((fronts < 0) | is_that_long & (is_unturned | problem.may_turn[:, None]))


def approaches_of(problem: "BlockProblem", plan: Plan) -> Approaches:
    """A block whose rectangle is NaN has none, and is in nobody's way."""
    assert plan.aisles
    rectangles, aisles, slack = plan.rectangles, plan.aisles, problem.drawn_slack
    outward, sides = np.eye(2)[AXES] * SENSES[:, None], np.arange(4)
    points = centres_of(rectangles)[:, None] + outward * rectangles[:, None, 2:] / 2
    own = np.flatnonzero(~problem.is_obstacle & (problem.areas > 0))
    at, along = (points[own][:, sides, each][..., None] for each in (AXES, 1 - AXES))
    lows, highs = aisles.lows.T, aisles.highs.T
    ahead = SENSES[:, None] * (lows[AXES] - at) - aisles.widths / 2
    is_faced = (aisles.across == AXES[:, None]) & (ahead >= -slack)
    is_faced &= (lows[1 - AXES] - slack <= along) & (along <= highs[1 - AXES] + slack)
    ahead = np.where(is_faced, ahead.clip(0), np.inf)
    faced, lengths = np.zeros((len(points), 4), int), np.full((len(points), 4), np.inf)
    faced[own], lengths[own] = first_least(ahead, slack), ahead.min(axis=2)
    reach = np.where(np.isfinite(lengths), lengths, 0)[..., None]
    breadth = np.minimum(rectangles[:, 3 - AXES], aisles.widths[faced])[..., None]
    size = np.where(outward == 0, breadth, reach)
    strips = np.concatenate([points + outward * reach / 2 - size / 2, size], axis=2)
    blockers, depths = np.zeros_like(faced), np.zeros_like(lengths)
    solid = np.flatnonzero(problem.has_body & np.isfinite(rectangles[:, 0]))
    if (is_long := reach[..., 0] > slack).any():
        inside = -gaps_between(strips[is_long], rectangles[solid])
        blockers[is_long], depths[is_long] = solid[inside.argmax(axis=1)], inside.max(axis=1)
    is_front = front_sides(problem, rectangles)
    return Approaches(points, faced, lengths, strips, is_front, blockers, depths)


def first_least(values: Array, slack: float) -> Array:
    """Along the last axis. Of several that differ only by rounding, the first."""
    return np.asarray((values <= values.min(axis=-1, keepdims=True) + slack).argmax(axis=-1))


def entrances_of(problem: "BlockProblem", plan: Plan) -> Entrances:
    assert plan.aisles
    aisles, slack, blocks = plan.aisles, problem.drawn_slack, np.arange(len(plan.rectangles))
    sides = approaches_of(problem, plan)
    is_open = sides.are_open(slack)
    is_wanted = np.where(is_open.any(axis=1, keepdims=True), is_open, sides.is_front)
    nearest = first_least(np.where(is_wanted, sides.lengths.clip(max=1e99), np.inf), slack)
    doors = np.where(plan.stated_doors == NO_DOOR, nearest, plan.stated_doors)
    chosen = Approaches(*(each[blocks, doors] for each in sides))
    faced, lengths, points = chosen.aisles.copy(), chosen.lengths.copy(), chosen.points.copy()
    # Points, and blocks that face no aisle: from any side, to the nearest edge and centre line.
    if len(rest := np.flatnonzero(np.isinf(lengths) & problem.travels)):
        covers, starts = aisles.covers(), sides.points[rest][:, :, None]
        to_edge = np.abs(starts - starts.clip(covers[:, :2], covers[:, :2] + covers[:, 2:])).sum(3)
        to_line = np.abs(starts - starts.clip(aisles.lows, aisles.highs)).sum(axis=3)
        lengths[rest] = to_edge.min(axis=(1, 2))
        to_line[to_edge > lengths[rest, None, None] + slack] = np.inf
        side, faced[rest] = np.divmod(
            first_least(to_line.reshape(len(rest), -1), slack / 100), len(covers)
        )
        points[rest] = sides.points[rest, side]
    stops = points.clip(aisles.lows[faced], aisles.highs[faced])
    is_shown = (plan.stated_doors != NO_DOOR) | is_open.any(axis=1)
    doors = np.where(is_shown & (problem.areas > 0) & ~problem.is_obstacle, doors, NO_DOOR)
    return Entrances(doors, chosen, faced, stops, np.where(lengths > slack / 100, lengths, 0))


def floor_of(problem: "BlockProblem", plan: Plan, entrances: Entrances) -> Floor:
    """Its locations are the stops of the blocks that travel, in their order."""
    assert plan.aisles
    own = np.flatnonzero(problem.travels)
    names = Names("block", "blocks", len(own), [*map(str, problem.blocks.labels(own))])
    stops = np.pad(entrances.stops[own], ((0, 0), (0, 1)))
    return floor_along(plan.aisles.centre_lines(), stops, 2, names)


def block_traffic(problem: "BlockProblem", plan: Plan) -> list[Traffic]:
    """What passes each stretch of aisle in each direction. The approaches are left out."""
    if not (plan.aisles and problem.is_trip.any()):
        return []
    origins, targets, amounts = (each[problem.is_trip] for each in problem.links)
    floor, rank = floor_of(problem, plan, entrances_of(problem, plan)), problem.travels.cumsum() - 1
    return traffic_on(floor, Links(rank[origins], rank[targets], amounts))
