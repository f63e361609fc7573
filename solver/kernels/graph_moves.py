"""The ΔE of a swap in a sparse layout, its making, and the recount that both must agree with.

A swap is priced in the quickest of three ways that the floor allows:

- On a small floor, from potentials, as the dynamics do.
- On a Manhattan floor, in vectors: each link holds its partner's coordinates, a lane for each axis.
- Otherwise link by link, with distances from a table or from the floor.
"""

from typing import Any

import numpy as np

from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.jit.indexing import index
from qapnet.solver.jit.simd import absolute, lanes, load, splat, store, total
from qapnet.solver.kernels.floor import unrounded
from qapnet.solver.kernels.graph import LINKS_AT_A_TIME, Graph, SparseLayout
from qapnet.solver.kernels.rules import count_overload, count_violations, exchange, recount_rules


@inlined
def unrounded_length(graph: Graph, k: int, column: int) -> Any:
    m = len(graph.near)
    origin, target = (k, column) if column < m else (column - m, k)
    return np.float32(unrounded(graph.floor, origin, target) * graph.scale[0])


@outlined
def floor_length(graph: Graph, k: int, column: int) -> Any:
    return unrounded_length(graph, k, column)


@inlined
def length(graph: Graph, k: int, column: int) -> Any:
    if len(graph.distance):
        return graph.distance[k, column]
    return floor_length(graph, index(k), index(column))


@outlined
def links_on_floor(layout: SparseLayout, a: int, k: int) -> Any:
    graph, cost = layout.graph, np.float32(0)
    for e in range(graph.first[a], graph.first[a] + graph.degree[a]):
        cost += graph.weight[e] * unrounded_length(graph, k, index(layout.column[e]))
    return cost


@inlined
def links_at(layout: SparseLayout, a: int, k: int) -> Any:
    """What a's links would cost from location k, if all others stayed."""
    graph, weight, column, cost = layout.graph, layout.graph.weight, layout.column, np.float32(0)
    e, end = index(graph.first[a]), index(graph.first[a + 1])
    if not len(graph.distance):
        return links_on_floor(layout, a, k)
    row = graph.distance[k]
    while e < end:
        one = weight[e] * row[column[e]] + weight[e + 1] * row[column[e + 1]]
        cost += one + (weight[e + 2] * row[column[e + 2]] + weight[e + 3] * row[column[e + 3]])
        e += LINKS_AT_A_TIME
    return cost


@inlined
def mark_ties(layout: SparseLayout, a: int, is_on: bool) -> None:
    graph, ties = layout.graph, layout.trials.ties
    for e in range(graph.first[a], graph.first[a] + graph.degree[a]):
        ties[graph.partner[e]] = ties[graph.partner[e]] + graph.weight[e] if is_on else 0


@inlined
def vector_change(layout: SparseLayout, a: int, old: Any, new: Any, change: Any) -> Any:
    """Add what a's links would cost more, if all others stayed."""
    first, vectors, partners = layout.graph.first, layout.graph.vectors, layout.partner_coordinates
    k, end = first[a] * vectors.axes, first[a + 1] * vectors.axes
    while k < end:
        step = absolute(load(partners, k) - new) - absolute(load(partners, k) - old)
        change, k = change + load(vectors.weight, k) * step, k + vectors.lanes
    return change


@inlined
def move_cost(graph: Graph, a: int, old: int, new: int) -> Any:
    return graph.move_costs[a] * np.float32((graph.home[a] == old) - (graph.home[a] == new))


@inlined
def swap_delta(layout: SparseLayout, a: int, b: int, here: int, there: int) -> Any:
    """ΔE, while a's ties are marked.

    Each of the two is priced as if the other stayed, so a link between them seems to end in one
    location. The tie's term makes up for that.
    """
    graph, potential, tie = layout.graph, layout.potential, layout.trials.ties[b]
    if graph.vectors.axes:
        points = graph.vectors.coordinates
        old, new = load(points[here], 0), load(points[there], 0)
        repeats = np.float32(2 * graph.vectors.axes / lanes(points))
        change = splat(points, tie * repeats) * absolute(new - old)
        change = vector_change(layout, a, old, new, change)
        delta = total(vector_change(layout, b, new, old, change))
    else:
        if graph.has_potentials:
            delta = potential[a, there] - potential[a, here]
            delta += potential[b, here] - potential[b, there]
        else:
            delta = links_at(layout, a, there) - layout.own[a]
            delta += links_at(layout, b, here) - layout.own[b]
        if len(graph.distance) or tie:
            apart = length(graph, here, there) + length(graph, there, here)
            if layout.rules.is_shared:
                apart -= length(graph, here, here) + length(graph, there, there)
            delta += tie * apart
    if len(graph.placement):
        of_a, of_b = graph.placement[a], graph.placement[min(b, layout.n)]
        delta += (of_a[there] - of_a[here]) + (of_b[here] - of_b[there])
    if len(graph.picks):
        dearer = graph.pick_costs[there] - graph.pick_costs[here]
        delta += np.float32((graph.picks[a] - graph.picks[b]) * dearer)
    if len(graph.move_costs):
        delta += move_cost(graph, a, here, there) + move_cost(graph, b, there, here)
    return delta


@inlined
def write_coordinates(layout: SparseLayout, link: int, k: int) -> None:
    """With fewer than three axes, the last is written again; a loop would be slower."""
    vectors, lane = layout.graph.vectors, link * layout.graph.vectors.axes
    for axis in (0, min(1, vectors.axes - 1), min(2, vectors.axes - 1)):
        layout.partner_coordinates[lane + axis] = vectors.coordinates[k, axis]


@inlined
def relocate(layout: SparseLayout, a: int, here: int, there: int) -> None:
    """Tell a's partners."""
    graph, change = layout.graph, np.float32(0)
    links = range(graph.first[a], graph.first[a] + graph.degree[a])
    if graph.vectors.axes:
        for e in links:
            write_coordinates(layout, index(graph.mirror[e]), there)
    elif graph.has_potentials:
        old, new = graph.distance[here], graph.distance[there]
        for e in links:
            row, weight = layout.potential[graph.partner[e]], splat(new, graph.weight[e])
            for k in range(0, len(row), lanes(row)):
                store(row, k, load(row, k) + weight * (load(new, k) - load(old, k)))
    else:
        for e in links:
            column = layout.column[e]
            step = graph.weight[e] * (length(graph, there, column) - length(graph, here, column))
            layout.own[graph.partner[e]] += step
            layout.column[graph.mirror[e]] += there - here
            change += step
        layout.own[a] += change


@inlined
def join_ring(layout: SparseLayout, a: int, k: int) -> None:
    """Just before the location's vacancy, which is always in its ring."""
    ring, vacancy = layout.ring, layout.n + k
    ring[a, 0], ring[a, 1] = ring[vacancy, 0], vacancy
    ring[ring[vacancy, 0], 1] = a
    ring[vacancy, 0] = a


@inlined
def take_place(layout: SparseLayout, a: int, here: int, there: int) -> None:
    ring, state = layout.ring, layout.state
    if not layout.rules.is_shared:
        layout.occupant[there] = a
    elif a < layout.n:
        ring[ring[a, 0], 1], ring[ring[a, 1], 0] = ring[a, 1], ring[a, 0]
        if layout.occupant[here] == a:
            layout.occupant[here] = ring[a, 1]
        join_ring(layout, a, there)
    if state.journalled < len(layout.journal):
        layout.journal[state.journalled], state.journalled = a, state.journalled + 1
    relocate(layout, a, here, there)


@inlined
def trade_places(layout: SparseLayout, a: int, b: int, here: int, there: int) -> None:
    layout.state.moves += exchange(layout.rules, layout.location_of, a, b)
    for neuron, old, new in ((a, here, there), (b, there, here)):
        take_place(layout, neuron, old, new)


@inlined
def recount_links(layout: SparseLayout, a: int) -> Any:
    """What a's links cost where it stands."""
    graph, here, vectors = layout.graph, layout.location_of[a], layout.graph.vectors
    links = range(graph.first[a], graph.first[a] + graph.degree[a])
    if vectors.axes:
        cost, point = splat(vectors.weight, 0), load(vectors.coordinates[here], 0)
        for e in links:
            write_coordinates(layout, index(e), index(layout.location_of[graph.partner[e]]))
        low, high = graph.first[a] * vectors.axes, graph.first[a + 1] * vectors.axes
        for k in range(low, high, lanes(vectors.weight)):
            lengths = absolute(load(layout.partner_coordinates, k) - point)
            cost = cost + load(vectors.weight, k) * lengths
        layout.own[a] = total(cost)
        return layout.own[a]
    for e in links:
        layout.column[e] = layout.location_of[graph.partner[e]] + graph.offset[e]
    for k in range(0, layout.potential.shape[1] * graph.has_potentials, lanes(layout.potential)):
        cost = splat(layout.potential, 0)
        for e in links:
            lengths = load(graph.distance[layout.column[e]], k)
            cost = cost + splat(layout.potential, graph.weight[e]) * lengths
        store(layout.potential[a], k, cost)
    layout.own[a] = links_at(layout, a, index(here))
    return layout.own[a]


@kernel
def recount(layout: SparseLayout) -> None:
    """All that follows from `location_of`. This also wipes out the drift of running sums."""
    graph, location_of, state = layout.graph, layout.location_of, layout.state
    state.energy = 0.0
    for a in range(len(location_of) - 1, -1, -1):
        here = index(location_of[a])
        layout.occupant[here] = layout.ring[a, 0] = layout.ring[a, 1] = a
        if a >= layout.n:
            continue
        if layout.rules.is_shared:
            join_ring(layout, a, here)
        state.energy += recount_links(layout, a) / 2
        if len(graph.placement):
            state.energy += graph.placement[a, here]
        if len(graph.picks):
            state.energy += graph.picks[a] * graph.pick_costs[here]
        if len(graph.move_costs) and here != graph.home[a]:
            state.energy += graph.move_costs[a]
    state.journalled = len(layout.journal)
    state.moves = recount_rules(layout.rules, location_of)
    state.violations = count_violations(layout.rules, location_of) if layout.rules.active else 0
    state.overload = count_overload(layout.rules)
    vectors = layout.potential.shape[1] * graph.has_potentials // 16
    state.work += (2 + vectors) * len(graph.partner) + 8 * len(location_of)


@kernel
def keep_if_best(layout: SparseLayout) -> None:
    """Only those in the journal are copied, unless it has overflowed."""
    state, journal = layout.state, layout.journal
    is_valid = state.violations == state.overload == 0 and state.moves <= layout.rules.max_moves
    if is_valid and state.energy < state.best_energy:
        for entry in range(state.journalled):
            a = index(journal[entry]) if state.journalled < len(journal) else entry
            layout.best[a] = layout.location_of[a]
        state.best_energy, state.has_new_best, state.journalled = state.energy, 1, 0
