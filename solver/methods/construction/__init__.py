"""A fair layout at once: facilities are placed one by one, each beside those it has flows with.

That is the construction of CORELAP (Lee and Moore, 1967). Here a k-d tree finds the nearest free
place, so it takes about n log n steps, and facilities that must stand close are placed together.
"""

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Links
from qapnet.solver.kernels.random import seed
from qapnet.solver.methods.construction.growth import Growth, GrowthState, by_adjacency, grow
from qapnet.solver.methods.global_placement.coarsening import Level, level_of
from qapnet.solver.methods.global_placement.legalisation import FIRST, LOW
from qapnet.solver.methods.global_placement.site import Site
from qapnet.solver.model.rule_tables import listed_rule_tables
from qapnet.solver.model.sparse import SparseModel

MOST_LINKS = 16  # for each facility; of more, only the heaviest count
RETRIES = 0.4, 5e7, 2e9  # the share of the budget, and the least and the most work
VISITS = 20_000_000, 150  # to regions of the tree: in all, and at least for each facility


def constructed(site: Site, work: float, rng: np.random.Generator) -> Array:
    """A place for each facility, or -1 where none has room. Other rules may be broken.

    `work` is the budget, of which groups that must stand close may use a share.
    """
    model, pins = site.model, site.model.rules.allowed.pins
    links, unit = heaviest(model.links, MOST_LINKS * model.n)
    flows = both_ways(links, model.n)
    totals = np.bincount(np.append(*links[:2]), np.tile(links.amounts, 2), model.n)
    # The pinned come first, and of each part of the plant its busiest facility.
    pulls = np.where(pins >= 0, 1e30, 1e-30 * totals * rng.uniform(1, 1.001, model.n))
    by_adjacency(flows, pulls, np.zeros(2 * model.n, np.int64), order := np.empty(model.n, int))
    costs = None
    if model.placement is not None:
        costs = model.placement - model.placement.min(axis=1, keepdims=True).astype(float)
        costs /= unit * site.unit
    wishes = np.tile(site.centre, (model.n, 1))
    places, is_together = grown(site, order, flows, wishes, costs, work / 2, rng)
    # A group may have failed because it came late, to a floor that was full.
    return places if is_together else kept_together(site, places, work, rng)


def kept_together(site: Site, places: Array, work: float, rng: np.random.Generator) -> Array:
    """As near to these places as it can be, with each `max_distance` kept."""
    n, none = site.model.n, np.zeros(0, int)
    order = np.argsort(~np.isin(np.arange(n), site.model.close_pairs()), kind="stable")
    flows = both_ways(Links(none, none, none), n)
    return grown(site, order, flows, site.points[places], None, work, rng)[0]


def heaviest(links: Links, count: int) -> tuple[Links, float]:
    """Of those that attract, as shares of the largest amount; and that amount."""
    amounts = links.amounts.astype(float)
    kept = np.flatnonzero(amounts > 0)
    if len(kept) > count:
        kept = kept[np.argpartition(-amounts[kept], count)[:count]]
    unit = float(amounts.max(initial=0)) or 1.0
    return Links(links.origins[kept], links.targets[kept], amounts[kept] / unit), unit


def both_ways(links: Links, n: int) -> Level:
    origins, targets, amounts = links
    ends = np.append(origins, targets), np.append(targets, origins)
    return level_of(Links(*ends, np.tile(amounts, 2).astype(float)), np.ones(n), 0)


def in_groups(order: Array, model: SparseModel) -> tuple[Array, Array]:
    """A group that must stand close comes whole when its first does: from a pin, or a tight end.

    Returns the free facilities in that order, and where each group ends.
    """
    n, csgraph = len(order), scipy.sparse.csgraph
    group_of, pairs, pins = np.arange(n), model.close_pairs(), model.rules.allowed.pins
    if pairs.size:
        ties = scipy.sparse.csr_array(
            (np.ones(pairs.size), np.hstack([pairs, pairs[::-1]])), (n, n)
        )
        group_of = csgraph.connected_components(ties)[1]
        limits = [each.high for each in model.rules.separations if each.has_max_distance]
        np.minimum.at(tightest := np.full(n, np.inf), pairs.ravel(), np.tile(limits, 2))
        starts = np.lexsort((order.argsort(), np.diff(ties.indptr), tightest, pins < 0))
        starts = np.union1d(
            starts[np.unique(group_of[starts], return_index=True)[1]], np.flatnonzero(pins >= 0)
        )
        steps = csgraph.dijkstra(ties, indices=starts, unweighted=True, min_only=True)
        first = np.unique(group_of[order], return_index=True)[1]
        order = np.lexsort((tightest, steps, first[group_of]))
    order = order[pins[order] < 0]
    return order, np.flatnonzero(np.diff(group_of[order], append=-1)) + 1


def grown(
    site: Site,
    order: Array,
    flows: Level,
    wishes: Array,
    costs: Array | None,
    work: float,
    rng: np.random.Generator,
) -> tuple[Array, bool]:
    """The places, and whether each group could be kept together."""
    model, tree, allowed = site.model, site.regions.tree, site.model.rules.allowed
    sizes, capacities = model.rules.packing or (np.ones(model.n, int), np.ones(model.m, int))
    places, leaves = allowed.pins.copy(), np.flatnonzero(tree[:, FIRST] == 0)
    leaf_of, left = np.empty(model.m, int), capacities.copy()
    leaf_of[site.regions.order[tree[leaves, LOW]]] = leaves
    np.subtract.at(left, places[places >= 0], sizes[places >= 0])
    room, offer, zones, parent = np.zeros((4, len(tree)), int)
    bits = 1 << np.arange(allowed.zoning.admits.shape[1]) % 63
    zones[leaf_of] = bits[allowed.zoning.zones]
    room[leaf_of], offer[leaf_of] = left, np.where(left >= sizes.min(), allowed.offers, -1)
    seed(state := GrowthState(), rng)
    state.work_limit = int(np.clip(RETRIES[0] * work, *RETRIES[1:]))
    growth = Growth(
        flows=flows,
        rules=listed_rule_tables(model.rules, model.distances),
        sizes=sizes.copy(),
        costs=np.zeros((0, 0)) if costs is None else np.ascontiguousarray(costs),
        wishes=np.ascontiguousarray(wishes),
        places=places,
        points=np.ascontiguousarray(site.points),
        unit=site.unit,
        outwards=site.order,
        regions=site.regions,
        boxes=np.zeros((len(tree), 6)),
        parent=parent,
        leaf_of=leaf_of,
        room=room,
        offer=offer,
        zones=zones,
        admitted=np.bitwise_or.reduce(allowed.zoning.admits * bits, axis=1),
        stack=np.zeros(model.m + 2, int),
        aim=np.zeros((2, 3)),
        most_visits=max(VISITS[0] // model.n, VISITS[1]),
        state=state,
    )
    return places, grow(growth, *in_groups(order, model)) == 0
