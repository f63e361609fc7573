"""The kernels: an order of the facilities, and for each in turn the nearest place that is free."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.jit.indexing import index
from qapnet.solver.kernels.random import random_below
from qapnet.solver.kernels.rules import RuleTables, separation_violations
from qapnet.solver.methods.global_placement.coarsening import Level
from qapnet.solver.methods.global_placement.legalisation import FIRST, LOW, Regions
from qapnet.solver.running.driver import KernelState

VIOLATION = 1e6  # beside distances of at most 3
TIE = 1e-6  # of equally near places, the one nearest to the wish is taken, so a line coils up
PROBES = 64  # places at random, for a facility whose rules fail all around its target
MOST_PLACINGS = 10_000  # of a group's facilities, over all its attempts
VISIT_WORK = 40
LEAST_VISITS = 40  # before `reach` is trusted, since points only stand for distances


class GrowthState(KernelState):
    taken: int  # of the locations from the centre outwards, before the first with room
    reach: float  # from the aim. No place further off can keep the facility's rules


@dataclass(frozen=True)
class Growth(Bundle):
    """Arrays by region have the floor's k-d tree."""

    flows: Level
    rules: RuleTables
    sizes: Array
    costs: Array  # of placement, in flow times the points' distance; or empty
    wishes: Array  # each facility's point, while none of its partners has a place
    places: Array  # or -1
    points: Array
    unit: float  # the distance that 1 between two points stands for
    outwards: Array  # the locations, from the plant's centre
    regions: Regions
    boxes: Array  # by region: its least and its greatest point
    parent: Array
    leaf_of: Array  # each location's region
    room: Array  # by region: the most that one location has left
    offer: Array  # by region: the largest size that a location with room takes
    zones: Array  # by region: a bit for the zone of each location with room. Some share one
    admitted: Array  # those bits, for each kind of facility
    stack: Array
    aim: Array  # the point to be near, and the one that settles ties
    most_visits: int  # to regions, in one search
    state: GrowthState


@kernel
def by_adjacency(flows: Level, pulls: Array, winners: Array, order: Array) -> None:
    """Next is always the one with the most flow to those before it. `winners` is a tournament."""
    n = len(order)
    for node in range(2 * n - 1, 0, -1):
        winners[node] = node - n if node >= n else winner_of(winners, pulls, node)
    for rank in range(n):
        a = order[rank] = winners[1]
        set_pull(winners, pulls, a, -np.inf)
        for link in range(flows.first[a], flows.first[a + 1]):
            b = index(flows.partner[link])
            if pulls[b] > -np.inf:
                set_pull(winners, pulls, b, pulls[b] + flows.weight[link])


@inlined
def winner_of(winners: Array, pulls: Array, node: int) -> int:
    a, b = winners[2 * node], winners[2 * node + 1]
    return int(a if pulls[a] >= pulls[b] else b)


@outlined
def set_pull(winners: Array, pulls: Array, a: int, pull: float) -> None:
    pulls[a], node = pull, (len(pulls) + a) >> 1
    while node:
        winners[node], node = winner_of(winners, pulls, node), node >> 1


@inlined
def gather(work: Growth, region: int) -> None:
    first = work.regions.tree[region, FIRST]
    work.room[region] = max(work.room[first], work.room[first + 1])
    work.offer[region] = max(work.offer[first], work.offer[first + 1])
    work.zones[region] = 0
    for half in (first, first + 1):
        work.zones[region] |= work.zones[half] * (work.offer[half] >= 0)


@outlined
def take(work: Growth, k: int, size: int) -> None:
    """A negative size gives room back."""
    region = work.leaf_of[k]
    work.room[region] -= size
    work.offer[region] = work.rules.allowed.offers[k] if work.room[region] >= 0 else -1
    if not work.rules.is_shared and work.room[region] == 0:
        work.offer[region] = -1
    while region:
        region = work.parent[region]
        gather(work, region)


@inlined
def describe_regions(work: Growth) -> None:
    """From the leaves, whose `room` and `offer` are given."""
    tree, boxes = work.regions.tree, work.boxes
    for region in range(len(tree) - 1, -1, -1):
        first, k = tree[region, FIRST], work.regions.order[tree[region, LOW]]
        for axis in range(3):
            boxes[region, axis] = boxes[region, 3 + axis] = work.points[k, axis]
            for half in range(first, first + 2 * (first > 0)):
                boxes[region, axis] = min(boxes[region, axis], boxes[half, axis])
                boxes[region, 3 + axis] = max(boxes[region, 3 + axis], boxes[half, 3 + axis])
        if first:
            work.parent[first] = work.parent[first + 1] = region
            gather(work, region)


@inlined
def distance_to(work: Growth, region: int) -> float:
    box, way, tie = work.boxes[region], 0.0, 0.0
    for axis in range(3):
        target, wish = work.aim[0, axis], work.aim[1, axis]
        way += max(box[axis] - target, target - box[3 + axis], 0.0)
        tie = max(tie, box[axis] - wish, wish - box[3 + axis])
    return way + TIE * tie


@outlined
def score_of(work: Growth, a: int, k: int, pull: float) -> float:
    rules, region = work.rules, work.leaf_of[k]
    if work.room[region] < work.sizes[a]:
        return np.inf
    violations = 0 if rules.allowed[a, k] else 100
    for row in range(rules.first[a], rules.first[a + 1]):
        there = work.places[rules.partners[row]]
        if there >= 0:
            violations += separation_violations(rules, row, k, there)
    cost = min(work.costs[a, k] / pull, VIOLATION / 2) if len(work.costs) else 0.0
    return float(distance_to(work, region) + cost + VIOLATION * violations)


@inlined
def better(work: Growth, a: int, k: int, pull: float, best: int, least: float) -> tuple[int, float]:
    score = score_of(work, a, k, pull)
    return (k, score) if score < least else (best, least)


@outlined
def nearest_free(work: Growth, a: int, pull: float) -> tuple[int, float]:
    """Its best place and that one's score. The search of the tree may end early; -1 is none."""
    tree, stack, top, state = work.regions.tree, work.stack, 1, work.state
    # Around a hub, the whole rim is about as near, and a search that ends early would stray.
    outwards, last = work.outwards, len(work.outwards) - 1
    while state.taken < last and work.offer[work.leaf_of[outwards[state.taken]]] < 0:
        state.taken += 1
    best, least = better(work, a, outwards[state.taken], pull, -1, np.inf)
    size, need, visits = work.sizes[a], work.rules.allowed.needs[a], 0
    stack[0], need = 0, need if need <= work.offer[0] else 0
    zones = work.admitted[work.rules.allowed.zoning.kinds[a]]
    zones = zones if zones & work.zones[0] else -1
    while top and (visits < work.most_visits or best < 0):
        top, visits = top - 1, visits + 1
        region = stack[top]
        if work.room[region] < size or work.offer[region] < need or not work.zones[region] & zones:
            continue
        bound = min(least, state.reach) if visits > LEAST_VISITS and best >= 0 else least
        if distance_to(work, region) >= bound:
            continue
        first = tree[region, FIRST]
        if first:
            is_second = distance_to(work, first + 1) < distance_to(work, first)
            stack[top], stack[top + 1], top = first + 1 - is_second, first + is_second, top + 2
        else:
            k = work.regions.order[tree[region, LOW]]
            best, least = better(work, a, k, pull, best, least)
    state.work += VISIT_WORK * visits
    for _ in range(PROBES if top and least >= VIOLATION else 0):
        k = random_below(state, len(work.points))
        best, least = better(work, a, k, pull, best, least)
    return best, least


@inlined
def aim_at_partners(work: Growth, a: int) -> float:
    """At the mean of those that have a place. Returns their flow."""
    flows, aim, pull = work.flows, work.aim, 1e-9
    for axis in range(3):
        aim[0, axis], aim[1, axis] = pull * work.wishes[a, axis], work.wishes[a, axis]
    for link in range(flows.first[a], flows.first[a + 1]):
        there = work.places[flows.partner[link]]
        if there >= 0:
            pull += flows.weight[link]
            for axis in range(3):
                aim[0, axis] += flows.weight[link] * work.points[there, axis]
    for axis in range(3):
        aim[0, axis] /= pull
    return pull


@inlined
def aim_at_neighbour(work: Growth, a: int) -> bool:
    """At the one with a place that it must be closest to, if there is any."""
    rules, closest = work.rules, 2.0**62
    for row in range(rules.first[a], rules.first[a + 1]):
        there = work.places[rules.partners[row]]
        if there >= 0 and rules.limits[row, 1] < closest:
            closest = rules.limits[row, 1]
            for axis in range(3):
                work.aim[0, axis] = work.points[there, axis]
    work.state.reach = 2 * closest / work.unit + TIE
    return closest < 2.0**62


@outlined
def place_group(work: Growth, order: Array, low: int, high: int, shake: float) -> bool:
    """True if it keeps every rule. With a `shake` it starts elsewhere, and coils another way."""
    state, is_valid, m = work.state, True, len(work.points)
    far, start = random_below(state, m), random_below(state, min(int(shake * m) + len(order), m))
    for rank in range(low, high):
        a, k, score = order[rank], -1, np.inf
        pull, state.reach = aim_at_partners(work, a), np.inf
        for axis in range(3 if shake else 0):
            work.aim[1, axis] = np.rint(work.points[far, axis] * 2) / 2
            way = work.points[work.outwards[start], axis] - work.aim[0, axis]
            work.aim[0, axis] += min(12 * np.sqrt(shake), 1) * way
        if not shake:
            k, score = nearest_free(work, a, pull)
        if score >= VIOLATION and (aim_at_neighbour(work, a) or shake > 0):
            k, score = nearest_free(work, a, pull)
        work.places[a], is_valid = k, is_valid and score < VIOLATION
        if k >= 0:
            take(work, k, work.sizes[a])
    return is_valid


@kernel
def grow(work: Growth, order: Array, ends: Array) -> int:
    """`ends` parts `order` into groups that must stand close. Returns how many of them failed."""
    describe_regions(work)
    low, state, failures = 0, work.state, 0
    for high in ends:
        attempts = MOST_PLACINGS // (high - low) if high - low > 1 else 0
        attempt, shake, began = 0, 0.0, state.work
        while not place_group(work, order, low, high, shake):
            if attempt == attempts or state.work > state.work_limit:
                failures += high - low > 1
                break
            for rank in range(low, high):
                k = work.places[order[rank]]
                if k >= 0:
                    take(work, k, -work.sizes[order[rank]])
                work.places[order[rank]] = -1
            attempt += 1
            shake = max(attempt / attempts, 3 * (state.work - began) / state.work_limit) ** 2
        state.work = state.work if attempt else began  # only further attempts are limited
        low = high
    return failures
