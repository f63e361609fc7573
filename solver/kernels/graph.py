"""A layout whose flows are lists, so that a trial costs two facilities' flows at most, and not n.

A trial is priced in the quickest of three ways that the floor allows:

- On a small floor, from potentials, as the dynamics do.
- On a Manhattan floor, in vectors: each link holds its partner's coordinates, a lane for each axis.
- Otherwise link by link, with distances from a table or from the floor.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Array, Layout
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel, outlined
from solver.jit.indexing import index
from solver.jit.simd import absolute, lanes, load, padded_zeros, splat, store, total
from solver.kernels.floor import Floor, unrounded
from solver.kernels.rules import (
    RuleTables,
    count_overload,
    count_violations,
    exchange,
    recount_rules,
)
from solver.running.driver import KernelState

LINKS_AT_A_TIME = 4
TRIALS = 8  # in one visit to a facility


class SparseState(KernelState):
    energy: float
    best_energy: float  # of the layouts that keep the rules
    accepted_energy: float
    moves: int  # facilities away from their current location
    violations: int  # bans and separations that are broken
    overload: int  # over all capacities
    temperature: float
    penalty_weight: float  # of a violation, or of a typical facility's size in overload
    move_weight: float  # under a cap on moves
    most_move_weight: float
    sweeps_left: int
    region_size: int
    batch: int  # where in the region it begins
    visits: int  # to the batch, so far
    repeats: int
    journalled: int  # neurons that have moved since `best` was written
    location_swaps: float  # to try in each sweep, for each facility
    is_part: int  # other threads work on the same layout


@dataclass(frozen=True)
class Vectors(Bundle):
    """Link e has the lanes from e · axes on. All is empty, and `axes` 0, on other floors."""

    axes: int
    coordinates: Array  # of each location, repeated to fill a vector
    weight: Array
    lanes: int  # as a variable, so that the short loops over vectors are not unrolled


@dataclass(frozen=True)
class Graph(Bundle):
    """Link e costs `weight[e] * length(k, column[e])` to a facility at k. Each end has one."""

    first: Array  # neuron i's links are first[i] to first[i + 1], heaviest first, then padding
    degree: Array  # without the padding
    partner: Array
    weight: Array
    mirror: Array  # the same link, from its other end
    offset: Array  # m for a flow that comes in, where distances differ by direction; else 0
    vectors: Vectors
    distance: Array  # m × m, or beside its transpose; or empty, and then the floor's count
    floor: Floor
    scale: Array  # the factors on the floor's distances, and on the problem's flows
    has_potentials: bool
    placement: Array  # empty if it is all zero
    move_costs: Array  # likewise
    home: Array  # the place that each neuron is drawn back to, or -1
    near: Array  # each location's nearest, itself first
    is_pinned: Array
    mobile: Array  # the facilities that have something to gain by moving


@dataclass(frozen=True)
class Trials(Bundle):
    """One thread's, for the facility that it visits."""

    ties: Array  # its flow with each neuron
    targets: Array
    partners: Array
    deltas: Array
    excesses: Array


def new_trials(neurons: int) -> Trials:
    targets, partners = padded_zeros((2, TRIALS), np.int64)
    deltas, excesses = padded_zeros((2, TRIALS), np.float32)
    return Trials(np.zeros(neurons, np.float32), targets, partners, deltas, excesses)


@dataclass(frozen=True)
class SparseLayout(Bundle):
    graph: Graph
    rules: RuleTables
    n: int
    location_of: Layout
    occupant: Array  # of each location. Of a shared one, the next to be tried
    ring: Array  # the neuron before each and the one after it, among those at a shared location
    column: Array  # for each link, its partner's location plus its offset
    own: Array  # what each neuron's links cost where it stands; kept up only when pricing by links
    potential: Array  # the same at every location
    partner_coordinates: Array
    best: Layout  # of those that keep the rules
    journal: Array
    accepted: Layout  # to go back to, if reheating a region does not pay
    region: Array  # the facilities that take part, in front
    is_in_region: Array  # for each location
    is_resting: Array  # such a facility is not visited while it is at home
    trials: Trials
    state: SparseState


def new_sparse_layout(graph: Graph, rules: RuleTables, n: int) -> SparseLayout:
    m, neurons, state = len(graph.near), len(graph.degree), SparseState()
    location_of, best, journal, accepted = np.zeros((4, neurons), np.uint32)
    state.region_size = len(graph.mobile)
    return SparseLayout(
        *(graph, rules, n, location_of),
        occupant=np.zeros(m, np.uint32),
        ring=np.zeros((neurons, 2), np.uint32),
        column=np.zeros_like(graph.partner),
        own=np.zeros(neurons, np.float32),
        potential=padded_zeros((neurons * graph.has_potentials, m), np.float32),
        partner_coordinates=padded_zeros(graph.vectors.weight.shape, np.float32),
        best=best,
        journal=journal,
        accepted=accepted,
        region=graph.mobile.copy(),
        is_in_region=np.ones(m, bool),
        is_resting=np.zeros(n, bool),
        trials=new_trials(neurons),
        state=state,
    )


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
        change = vector_change(
            layout, a, old, new, splat(points, tie * repeats) * absolute(new - old)
        )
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
    if len(graph.move_costs):
        delta += graph.move_costs[a] * np.float32(
            (graph.home[a] == here) - (graph.home[a] == there)
        )
        delta += graph.move_costs[b] * np.float32(
            (graph.home[b] == there) - (graph.home[b] == here)
        )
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
        for k in range(
            graph.first[a] * vectors.axes, graph.first[a + 1] * vectors.axes, lanes(vectors.weight)
        ):
            cost = cost + load(vectors.weight, k) * absolute(
                load(layout.partner_coordinates, k) - point
            )
        layout.own[a] = total(cost)
        return layout.own[a]
    for e in links:
        layout.column[e] = layout.location_of[graph.partner[e]] + graph.offset[e]
    for k in range(0, layout.potential.shape[1] * graph.has_potentials, lanes(layout.potential)):
        cost = splat(layout.potential, 0)
        for e in links:
            cost = cost + splat(layout.potential, graph.weight[e]) * load(
                graph.distance[layout.column[e]], k
            )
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
        if len(graph.move_costs) and here != graph.home[a]:
            state.energy += graph.move_costs[a]
    state.journalled = len(layout.journal)
    state.moves = recount_rules(layout.rules, location_of)
    state.violations = count_violations(layout.rules, location_of) if layout.rules.active else 0
    state.overload = count_overload(layout.rules)
    vectors = layout.potential.shape[1] * graph.has_potentials // 16
    state.work += (2 + vectors) * len(graph.partner) + 8 * len(location_of)
