"""A sparse model, laid out for the kernels. Numbers are scaled into the range of 32-bit floats."""

from itertools import combinations_with_replacement

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Links
from qapnet.solver.jit.simd import padded_zeros
from qapnet.solver.kernels.floor import MANHATTAN, TABLE, Floor
from qapnet.solver.kernels.graph import LINKS_AT_A_TIME, Graph, Vectors
from qapnet.solver.model.sparse import SparseModel

WIDEST_POTENTIALS = 256  # past this, a swap costs more than the quick trials save
MOST_POTENTIALS = 2**20
LANES = 16
TILE = 128
LARGEST_COST = 1e30  # leaves room for sums in a 32-bit float
NO_TABLE = np.zeros((0, 0), np.float32)


def graph_of(model: SparseModel, near: Array, heaviest: float = 0) -> Graph:
    """`heaviest` is the largest of any other amounts that are to have the flows' unit."""
    floor, m, rules = model.floor or Floor(TABLE), model.m, model.rules
    is_small = m <= WIDEST_POTENTIALS and model.neurons * m <= MOST_POTENTIALS
    coordinates = None if floor.kind != MANHATTAN or is_small else varying(floor.points)
    distance, is_symmetric = NO_TABLE, floor.is_symmetric
    if model.table is None or coordinates is not None:
        distance_unit = unit_of(floor.longest())
    else:
        distance, distance_unit, is_symmetric = scaled_distances(model.table, bool(rules.packing))
    links = merged_links(model, is_symmetric)
    flow_unit = unit_of(np.abs(links.amounts).max(initial=0).clip(heaviest))
    multiple = LINKS_AT_A_TIME if coordinates is None else LANES // coordinates.shape[1]
    links = links._replace(amounts=links.amounts / flow_unit)
    first, degree, partner, weight, mirror, offset = linked(
        links, model.neurons, 0 if is_symmetric else m, multiple
    )
    placement, move_costs = scaled_costs(model, flow_unit, distance_unit)
    picks, pick_costs = model.picks or np.zeros((2, 0))
    is_pinned = np.pad(rules.allowed.pins >= 0, (0, model.neurons - model.n))
    is_plain = not (
        placement.size or move_costs.size or model.picks or rules.packing or rules.is_capped
    )
    is_idle = (degree[: model.n] == 0) & (rules.allowed.counts() == m) & is_plain
    return Graph(
        *(first, degree, partner, weight, mirror, offset),
        vectors=vectors_of(None if coordinates is None else coordinates / distance_unit, weight),
        distance=distance,
        floor=floor,
        scale=np.array([1 / distance_unit, 1 / flow_unit]),
        has_potentials=is_small and is_symmetric and distance.size > 0,
        placement=placement,
        move_costs=move_costs,
        picks=np.pad(picks / flow_unit, (0, (model.neurons - model.n) * bool(model.picks))),
        pick_costs=pick_costs / distance_unit,
        home=np.pad(homes(model, placement), (0, model.neurons - model.n), constant_values=-1),
        near=near,
        is_pinned=is_pinned,
        mobile=np.flatnonzero(~is_pinned[: model.n] & ~is_idle).astype(np.uint32),
    )


def unit_of(largest: float) -> float:
    """A power of two, which rounds nothing."""
    return float(2.0 ** np.clip(np.frexp(largest)[1], -1000, 1000))


def varying(points: Array) -> Array:
    """From 0, and on the one, two or four axes that are needed."""
    points = points - points.min(axis=0)
    points = points[:, points.any(axis=0)]
    return np.pad(points, ((0, 0), (0, points.shape[1] in (0, 3))))


def vectors_of(coordinates: Array | None, weight: Array) -> Vectors:
    if coordinates is None:
        return Vectors(0, NO_TABLE, NO_TABLE.ravel(), LANES)
    m, axes = coordinates.shape
    repeated = padded_zeros((m, LANES), np.float32)
    weights = padded_zeros((len(weight) * axes,), np.float32)
    repeated[:] = np.tile(coordinates, LANES // axes)
    weights[: len(weight) * axes] = weight.repeat(axes)
    return Vectors(axes, repeated, weights, LANES)


def scaled_distances(table: Array, is_shared: bool) -> tuple[Array, float, bool]:
    """Beside their transpose, unless they are symmetric. Also the unit, and whether they are."""
    m, unit = len(table), unit_of(max(float(table.max()), -float(table.min())))
    scaled = padded_zeros(table.shape, np.float32)
    np.multiply(table, 1 / unit, out=scaled[:, :m], casting="unsafe")
    if not is_shared:
        np.fill_diagonal(scaled[:, :m], 0)
    if is_symmetric(scaled[:, :m]):
        return scaled, unit, True
    return np.hstack([scaled[:, :m], scaled[:, :m].T]), unit, False


def is_symmetric(matrix: Array) -> bool:
    """By tiles, which the processor's cache holds."""
    tiles = [slice(start, start + TILE) for start in range(0, len(matrix), TILE)]
    pairs = combinations_with_replacement(tiles, 2)
    return all(np.array_equal(matrix[rows, cols], matrix[cols, rows].T) for rows, cols in pairs)


def merged_links(model: SparseModel, is_symmetric: bool) -> Links:
    """Without loops. Two that must stay close get a link of 0, so that trials aim at each other."""
    ties = model.close_pairs()
    ends = np.hstack([model.links[:2], ties])
    amounts, is_pair = np.append(model.links.amounts, np.zeros(ties.shape[1])), ends[0] != ends[1]
    ends = np.array([np.minimum(*ends), np.maximum(*ends)]) if is_symmetric else ends
    pairs = scipy.sparse.csr_array((amounts[is_pair], ends[:, is_pair]), (model.n,) * 2).tocoo()
    return Links(pairs.row.astype(int), pairs.col.astype(int), pairs.data)


def homes(model: SparseModel, placement: Array) -> Array:
    """Today's places if moves are limited or paid for, else any that is cheaper than all others."""
    if model.rules.is_capped or model.move_costs is not None:
        return model.rules.home
    if not placement.size:
        return np.full(model.n, -1)
    is_cheapest = placement[:-1] == 0
    return np.where(is_cheapest.sum(axis=1) == 1, is_cheapest.argmax(axis=1), -1)


def scaled_costs(model: SparseModel, flow_unit: float, distance_unit: float) -> tuple[Array, Array]:
    """Of placement, with a last row of zeros for the vacancies, and of each neuron's move."""

    def scaled(costs: Array, padding: int) -> Array:
        rows = np.zeros((len(costs) + padding, *costs.shape[1:]), np.float32)
        with np.errstate(over="ignore"):
            rows[: len(costs)] = np.minimum(costs / flow_unit / distance_unit, LARGEST_COST)
        return rows

    costs, (origins, targets, amounts) = model.placement, model.links
    if model.table is not None and (stays := model.table.diagonal()).any():
        loops = np.outer(np.bincount(origins, amounts * (origins == targets), model.n), stays)
        costs = loops if costs is None else costs + loops
    placement, move_costs = NO_TABLE, NO_TABLE.ravel()
    if costs is not None and costs.any():
        placement = scaled(np.subtract(costs, costs.min(axis=1, keepdims=True), dtype=float), 1)
    if model.move_costs is not None:
        move_costs = scaled(model.move_costs, model.neurons - model.n)
    return placement, move_costs


def linked(
    links: Links, neurons: int, inward: int, multiple: int
) -> tuple[Array, Array, Array, Array, Array, Array]:
    """`first`, `degree`, `partner`, `weight`, `mirror` and `offset`."""
    count, weights = len(links.amounts), np.tile(links.amounts, 2)
    owners = np.concatenate(links[:2])
    order = np.argsort(owners - np.abs(weights) / 2)  # weights are under 1
    degree = np.bincount(owners, minlength=neurons)
    # Where most rows have one length, the processor foresees the end of their loop.
    usual = np.quantile(degree[degree > 0], 0.8) if count else 0
    padded = -(-np.maximum(degree, int(usual) * (degree > 0)) // multiple) * multiple
    first = np.concatenate([[0], padded.cumsum()])
    slot = np.empty(2 * count, np.int64)
    slot[order] = np.arange(2 * count) + (first[:-1] - degree.cumsum() + degree)[owners[order]]
    slots = first[-1] + 1  # the last is for those with no link to aim by
    partner, mirror, offset = np.zeros((3, slots), np.uint32)
    weight = np.zeros(slots, np.float32)
    partner[slot], mirror[slot] = np.roll(owners, count), np.roll(slot, count)
    weight[slot] = weights
    offset[slot[count:]] = inward
    return first.astype(np.uint32), degree.astype(np.uint32), partner, weight, mirror, offset
