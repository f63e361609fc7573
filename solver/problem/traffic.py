"""The flow on each stretch of aisle, when every trip takes its shortest path."""

from typing import NamedTuple

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Links
from qapnet.solver.kernels.floor import FROM_END, SHARE, TO_END, Floor
from qapnet.solver.result import Traffic

SOURCES_AT_A_TIME = 128


class Passages(NamedTuple):
    """Parts of trips, each between two neighbouring nodes of the network, or a part of that way."""

    ends: Array  # the two nodes, in ascending order
    start: Array  # 0 at the first node, and 1 at the second
    stop: Array
    amounts: Array


def traffic_on(floor: Floor, trips: Links) -> list[Traffic]:
    """`trips` are between locations. The spurs from locations to their aisles are left out."""
    origins, targets, amounts = trips
    start, goal, nodes = floor.stretch[origins], floor.stretch[targets], floor.network.tabled
    exits, entries = floor.ends[origins], floor.ends[targets]
    paths = floor.table[exits[:, :, None], entries[:, None]]
    paths += start[:, TO_END : TO_END + 2, None] + goal[:, None, FROM_END : FROM_END + 2]
    out, back_in = np.divmod(paths.reshape(-1, 4).argmin(axis=1), 2)
    here, there, each = start[:, SHARE], goal[:, SHARE], np.arange(len(amounts))
    behind = FROM_END + (there < here)
    with np.errstate(invalid="ignore"):  # against a one-way aisle, both are infinite
        direct = np.where(here == there, 0, goal[each, behind] - start[each, behind])
    is_direct = (exits == entries).all(axis=1) & (direct <= paths.min(axis=(1, 2), initial=np.inf))
    onward = amounts * ~is_direct
    crossings = Links(exits[each, out], entries[each, back_in], onward).summed()
    passages = [
        Passages(nodes[exits], here, np.where(is_direct, there, out), amounts),
        Passages(nodes[entries], back_in, there, onward),
        between_junctions(floor, crossings),
    ]
    return stretches(floor, Passages(*map(np.concatenate, zip(*passages, strict=True))))


def between_junctions(floor: Floor, trips: Links) -> Passages:
    """All trips are followed back along the trees of shortest paths, one step at a time."""
    network, sources = floor.network, np.unique(trips.origins)
    shape = (len(network.nodes),) * 2
    graph = scipy.sparse.csr_array((network.lengths, (network.origins, network.targets)), shape)
    totals = np.zeros(len(network.lengths), trips.amounts.dtype)
    for low in range(0, len(sources), SOURCES_AT_A_TIME):
        batch = sources[low : low + SOURCES_AT_A_TIME]
        origins, targets, amounts = (each[np.isin(trips.origins, batch)] for each in trips)
        farthest = floor.table[origins, targets].max() * (1 + 1e-9)
        _, trees = scipy.sparse.csgraph.dijkstra(
            graph, indices=network.tabled[batch], return_predecessors=True, limit=farthest
        )
        tree, node = np.searchsorted(batch, origins), network.tabled[targets]
        while (is_on := (before := trees[tree, node]) >= 0).any():
            tree, after, node, amounts = (each[is_on] for each in (tree, node, before, amounts))
            np.add.at(totals, network.edge(node, after), amounts)
    ends, is_forth = np.array([network.origins, network.targets]), network.origins < network.targets
    return Passages(np.sort(ends.T), 1.0 - is_forth, 1.0 * is_forth, totals)


def stretches(floor: Floor, passages: Passages) -> list[Traffic]:
    """The aisles are cut wherever a passage begins or ends."""
    network, is_real = floor.network, passages.ends[:, 0] != passages.ends[:, 1]
    is_real &= (passages.start != passages.stop) & (passages.amounts != 0)
    ends, start, stop, amounts = (each[is_real] for each in passages)
    # Complex numbers sort by their real part first.
    pairs = ends[:, 0] * len(network.nodes) + ends[:, 1]
    cuts, cut_of = np.unique(np.tile(pairs, 2) + 1j * np.append(start, stop), return_inverse=True)
    first, last = np.sort(cut_of.reshape(2, -1), axis=0)
    low, high = np.divmod(cuts.real.astype(int), len(network.nodes))
    points = network.nodes[low] + cuts.imag[:, None] * (network.nodes[high] - network.nodes[low])
    labels = [[float(f"{x:.12g}") for x in point] for point in points[:, : floor.axes].tolist()]
    found: list[Traffic] = []
    for is_back in (False, True):
        chosen = (stop < start) == is_back
        users = running_sum(len(cuts), first[chosen], last[chosen], np.ones(chosen.sum(), int))
        totals = running_sum(len(cuts), first[chosen], last[chosen], amounts[chosen])
        used = np.flatnonzero((users > 0) & (totals != 0))
        edges = network.edge(*(high[used], low[used]) if is_back else (low[used], high[used]))
        lengths = np.diff(cuts.imag)[used] * network.lengths[edges]
        found += [
            {
                "from": labels[cut + is_back],
                "to": labels[cut + 1 - is_back],
                "amount": amount,
                "length": float(f"{length:.12g}"),
            }
            for cut, amount, length in zip(used, totals[used].tolist(), lengths, strict=True)
        ]
    return found


def running_sum(count: int, first: Array, last: Array, amounts: Array) -> Array:
    """Each amount counts from its first place up to its last."""
    steps = np.zeros(count, amounts.dtype)
    np.add.at(steps, first, amounts)
    np.subtract.at(steps, last, amounts)
    return steps.cumsum()
