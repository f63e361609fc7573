"""A layout whose flows are lists, so that a trial costs two facilities' flows at most, and not n.

A facility's cost at a location is summed from its list. Where the distance is a sum of two narrow
tables, potentials are kept along those two axes instead, and a trial is a few look-ups.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Array, Layout
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined, kernel
from solver.jit.simd import lanes, load, padded_zeros, splat, store
from solver.kernels.rules import RuleTables, count_faults, count_overload, exchange, take_stock
from solver.kernels.tally import Tally, new_tally

LINKS_AT_A_TIME = 4


@dataclass(frozen=True)
class Graph(Bundle):
    """Link e costs `weight[e] * distance[k, column[e]]` to a facility at k. Each end has one."""

    first: Array  # neuron i's links are first[i] to first[i + 1], heaviest first, then padding
    degree: Array  # without the padding
    partner: Array
    weight: Array
    mirror: Array  # the same link, from its other end
    offset: Array  # m for a flow that comes in, where distances differ by direction; else 0
    distance: Array  # m × m, or beside its transpose
    placement: Array  # empty if it is all zero
    near: Array  # each location's nearest, itself first
    home: Array  # the place that each facility is drawn back to, or -1
    profile: Array  # distance[q, k] = profile[q, axes[k, 0]] + profile[q, axes[k, 1]]; or empty
    axes: Array
    has_repulsion: bool  # can `mutual_term` be negative?


@dataclass(frozen=True)
class Walker(Bundle):
    graph: Graph
    rules: RuleTables
    n: int
    location_of: Layout
    occupants: Array  # of each location, in front. A shared one's vacancy stays first
    crowd: Array  # how many there are
    seat: Array  # each neuron's place among them
    column: Array  # without a profile: for each link, its partner's location plus its offset
    own: Array  # without a profile: each neuron's links, where it stands
    potential: Array  # with one: each neuron's links, times its partners' profiles
    best: Layout  # of those that keep the rules
    kept: Layout  # to go back to
    region: Array  # the facilities that take part, in front
    is_in_region: Array  # for each location
    tally: Tally


def new_walker(graph: Graph, rules: RuleTables, n: int, rng: np.random.Generator) -> Walker:
    m, neurons = len(graph.near), len(graph.degree)
    location_of, seat, best, kept, region = np.tile(np.arange(neurons, dtype=np.uint32), (5, 1))
    seating = np.zeros((m, neurons - m + 1), np.uint32), np.zeros(m, np.int64), seat
    sums = np.zeros_like(graph.partner), np.zeros(neurons, np.float32)
    potential = padded_zeros(
        (neurons * bool(len(graph.profile)), graph.profile.shape[1]), np.float32
    )
    memory = best, kept, region, np.ones(m, bool), new_tally(rng)
    return Walker(graph, rules, n, location_of, *seating, *sums, potential, *memory)


@inlined
def links_at(walker: Walker, a: int, k: int) -> Any:
    """What a's links would cost from location k, if all others stayed."""
    first, weight, column = walker.graph.first, walker.graph.weight, walker.column
    row, e, end = walker.graph.distance[k], np.int64(first[a]), np.int64(first[a + 1])
    total = np.float32(0)
    while e < end:
        one = weight[e] * row[column[e]] + weight[e + 1] * row[column[e + 1]]
        total += one + (weight[e + 2] * row[column[e + 2]] + weight[e + 3] * row[column[e + 3]])
        e += LINKS_AT_A_TIME
    return total


@inlined
def potential_at(walker: Walker, a: int, k: int) -> Any:
    """`links_at`, with a profile."""
    axes = walker.graph.axes
    return walker.potential[a, axes[k, 0]] + walker.potential[a, axes[k, 1]]


@inlined
def rough_delta(walker: Walker, a: int, b: int, here: int, there: int) -> Any:
    """ΔE of a swap, less `mutual_term`."""
    if len(walker.potential):
        delta = potential_at(walker, a, there) - potential_at(walker, a, here)
        delta += potential_at(walker, b, here) - potential_at(walker, b, there)
    else:
        delta = links_at(walker, a, there) - walker.own[a]
        delta += links_at(walker, b, here) - walker.own[b]
    placement = walker.graph.placement
    if len(placement):
        of_a, of_b = placement[a], placement[min(b, walker.n)]
        delta += (of_a[there] - of_a[here]) + (of_b[here] - of_b[there])
    return delta


@inlined
def mutual_term(walker: Walker, a: int, b: int, here: int, there: int) -> Any:
    """For links between the two, which `rough_delta` takes to end in one location."""
    graph, term = walker.graph, np.float32(0)
    for e in range(graph.first[a], graph.first[a] + graph.degree[a]):
        if graph.partner[e] == b:
            out, back = there + graph.offset[e], here + graph.offset[e]
            apart = graph.distance[here, out] + graph.distance[there, back]
            together = graph.distance[here, back] + graph.distance[there, out]
            term += graph.weight[e] * (apart - together)
    return term


@inlined
def relocate(walker: Walker, a: int, here: int, there: int) -> None:
    """Tell a's partners."""
    graph, change = walker.graph, np.float32(0)
    links = range(graph.first[a], graph.first[a] + graph.degree[a])
    if len(walker.potential):
        old, new = graph.profile[here], graph.profile[there]
        for e in links:
            row, weight = walker.potential[graph.partner[e]], splat(new, graph.weight[e])
            for k in range(0, len(row), lanes(row)):
                store(row, k, load(row, k) + weight * (load(new, k) - load(old, k)))
        return
    old, new = graph.distance[here], graph.distance[there]
    for e in links:
        step = graph.weight[e] * (new[walker.column[e]] - old[walker.column[e]])
        walker.own[graph.partner[e]] += step
        walker.column[graph.mirror[e]] += there - here
        change += step
    walker.own[a] += change


@inlined
def take_seat(walker: Walker, a: int, k: int) -> None:
    walker.occupants[k, walker.crowd[k]], walker.seat[a] = a, walker.crowd[k]
    walker.crowd[k] += 1


@inlined
def trade_places(walker: Walker, a: int, b: int, here: int, there: int) -> None:
    walker.tally.moves += exchange(walker.rules, walker.location_of, a, b)
    occupants, seat = walker.occupants, walker.seat
    if walker.rules.is_shared and b >= walker.n:
        walker.crowd[here] -= 1
        last = occupants[here, walker.crowd[here]]
        occupants[here, seat[a]], seat[last] = last, seat[a]
        take_seat(walker, a, there)
    else:
        occupants[here, seat[a]], occupants[there, seat[b]] = b, a
        seat[a], seat[b] = seat[b], seat[a]
    relocate(walker, a, here, there)
    relocate(walker, b, there, here)


@inlined
def rebuild_potential(walker: Walker, a: int) -> None:
    graph, row = walker.graph, walker.potential[a]
    for k in range(0, len(row), lanes(row)):
        total = splat(row, 0)
        for e in range(graph.first[a], graph.first[a] + graph.degree[a]):
            profile = graph.profile[walker.column[e]]
            total = total + splat(row, graph.weight[e]) * load(profile, k)
        store(row, k, total)


@kernel
def recount(walker: Walker) -> None:
    """All that follows from `location_of`. This also wipes out the drift of running sums."""
    graph, location_of, tally = walker.graph, walker.location_of, walker.tally
    for e in range(len(graph.partner)):
        walker.column[e] = location_of[graph.partner[e]] + graph.offset[e]
    for k in range(len(walker.crowd)):
        walker.crowd[k] = 0
    tally.energy = 0.0
    for a in range(len(location_of) - 1, -1, -1):
        take_seat(walker, a, location_of[a])
        walker.own[a] = links_at(walker, a, location_of[a])
        tally.energy += walker.own[a] / 2
        if len(graph.placement) and a < walker.n:
            tally.energy += graph.placement[a, location_of[a]]
        if len(walker.potential):
            rebuild_potential(walker, a)
    tally.moves = take_stock(walker.rules, location_of)
    tally.faults = count_faults(walker.rules, location_of)
    tally.overload = count_overload(walker.rules)
    tally.work += (2 + walker.potential.shape[1] // 16) * len(graph.partner) + 8 * len(location_of)
