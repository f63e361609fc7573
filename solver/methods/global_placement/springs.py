"""The flows that pull, between the facilities that can follow them."""

from typing import NamedTuple

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Links
from qapnet.solver.model.sparse import SparseModel


class Springs(NamedTuple):
    """Links count the nodes first, and then the pinned facilities that pull on them."""

    nodes: Array  # the facilities that have links and are not pinned
    links: Links  # from each end that is a node
    pins: Array  # their points


def springs_of(model: SparseModel, points: Array) -> Springs:
    origins, targets, weights = attractions(model)
    # The order of Cuthill and McKee keeps partners near each other in memory.
    graph = scipy.sparse.csr_array((weights, (origins, targets)), (model.n, model.n))
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)
    nodes, spots = order[np.isin(order, origins)], model.rules.allowed.pins
    pulls = np.bincount(targets, weights, model.n) * (spots >= 0)
    pinned, index = np.flatnonzero(pulls), np.zeros(model.n, int)
    index[np.append(nodes, pinned)] = np.arange(len(nodes) + len(pinned))
    pins = points[spots[pinned]]
    return Springs(nodes, Links(index[origins], index[targets], weights), pins)


def attractions(model: SparseModel) -> Links:
    """From each end that is not pinned. A `max_distance` pulls as the heaviest flow does."""
    origins, targets, amounts = model.links
    weights = amounts / np.abs(amounts, dtype=float).max(initial=1e-300)
    origins, targets = np.hstack([[origins, targets], model.close_pairs()])
    weights = np.tile(np.append(weights, np.ones(len(origins) - len(weights))), 2)
    origins, targets = np.append(origins, targets), np.append(targets, origins)
    is_kept = (weights > 1e-30) & (origins != targets) & (model.rules.allowed.pins[origins] < 0)
    return Links(origins[is_kept], targets[is_kept], weights[is_kept])
