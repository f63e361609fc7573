"""What the anneal knows of the blocks, whatever the aisles."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.problem import BlockProblem
from qapnet.solver.blocks.scaled import ScaledProblem, likely_partners
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.simd import padded_zeros

LEAST_MOVE_COST = 2e-3  # of carrying a typical block's flows by its side, so that none moves idly


@dataclass(frozen=True)
class Stock(Bundle):
    """Blocks, lengths and flows are as `ScaledProblem` has them."""

    free: int
    widths: Array  # of each free block along each axis: the least and the most half side
    quarters: Array  # of the areas
    is_soft: Array
    bounds: Array
    on_wall: Array
    walls: Array
    trips: Array  # along aisles: from each block, and then to it; or both in one; or none
    trip_totals: Array
    beelines: Array  # the flows that count from centre to centre; or empty
    is_euclidean: bool
    partners: Array
    move_costs: Array
    is_counted: Array  # towards `most_moves`
    most_moves: int
    first_separation: Array  # of each block, in the next two
    separated: Array
    limits: Array


def typical_width(scaled: ScaledProblem, widths: Array) -> float:
    """The length that a block takes of its row."""
    narrowest = 2 * widths[:, :, 0].min(axis=1)
    return float(np.maximum(narrowest, np.sqrt(scaled.areas[: scaled.free])).mean())


def half_widths(problem: BlockProblem, scaled: ScaledProblem) -> Array:
    """A machine has only the two. They are infinite where its front rules that axis out."""
    free, own = scaled.free, scaled.order[: scaled.free]
    least, areas = scaled.least_sides[:free], scaled.areas[:free, None]
    fronts = problem.fronts[own, None] if problem.has_aisles else np.full((free, 1), -1)
    axes, may_turn = np.arange(2), scaled.may_turn[:free, None]
    unturned = np.where((fronts < 0) | (fronts == axes), least, np.nan)
    turned = np.where(may_turn & (fronts != axes), least[:, ::-1], np.nan)
    rigid = np.stack([np.fmin(unturned, turned), np.fmax(unturned, turned)], axis=2)
    soft = np.stack([least, areas / least[:, ::-1]], axis=2)
    return np.nan_to_num(np.where(scaled.is_soft[:free, None, None], soft, rigid) / 2, nan=np.inf)


def stock_of(problem: BlockProblem, scaled: ScaledProblem) -> tuple[Stock, float]:
    """Also the problem's energy for each unit of the anneal's."""
    free, own = scaled.free, scaled.order[: scaled.linked]
    flow = problem.flow[np.ix_(own, own)] * (1 - np.eye(len(own)))
    largest = np.abs(flow).max() or 1  # so that the squares stay in range
    totals = np.abs(flow + flow.T)[: free or None].sum(axis=1) / largest
    flow_unit = largest * (np.sqrt(np.square(totals).mean()) or 1)
    flow = flow / flow_unit
    trips = flow.clip(0) * problem.has_aisles
    is_one_way = problem.aisles and problem.aisles.is_one_way.any()
    ways = [trips, trips.T] if is_one_way else [trips + trips.T] * problem.has_aisles
    beelines = (flow - trips) + (flow - trips).T
    widths, today = half_widths(problem, scaled), problem.today
    is_counted = np.isfinite(today.rectangles[own, 0]) if today else np.zeros(len(own), bool)
    costs = (problem.move_costs[own] / flow_unit / scaled.unit).clip(max=1e6)
    costs = (costs + LEAST_MOVE_COST * np.sqrt(scaled.areas[own].mean())) * is_counted
    forced = int(problem.is_moved(problem.stated).sum())  # fixed elsewhere than they stand
    pairs = np.vstack([scaled.pairs, scaled.pairs[:, ::-1]])
    order = pairs[:, 0].argsort(kind="stable")
    stock = Stock(
        free=free,
        widths=widths,
        quarters=scaled.areas[:free] / 4,
        is_soft=scaled.is_soft,
        bounds=scaled.bounds,
        on_wall=scaled.on_wall,
        walls=scaled.walls,
        trips=padded(np.reshape(ways, (-1, *flow.shape))),
        trip_totals=(trips + trips.T).sum(axis=1),
        beelines=padded(beelines if beelines.any() else beelines[:0]),
        is_euclidean=scaled.is_euclidean,
        partners=likely_partners(flow + flow.T),
        move_costs=costs,
        is_counted=is_counted,
        most_moves=free if problem.max_moves is None else min(problem.max_moves - forced, free),
        first_separation=np.searchsorted(pairs[order, 0], np.arange(len(own) + 1)),
        separated=pairs[order, 1],
        limits=np.vstack([scaled.limits] * 2)[order],
    )
    return stock, float(flow_unit * scaled.unit)


def padded(values: Array) -> Array:
    rows = padded_zeros(values.shape, np.float32)
    rows[..., : values.shape[-1]] = values
    return rows
