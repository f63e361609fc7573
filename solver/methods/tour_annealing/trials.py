"""One visit to a product: sixteen swaps are aimed, and one is priced in full and perhaps made.

The product's own orders are walked once for all sixteen places. Whoever stands at a place is priced
only roughly at first, by its demand and by what a stop at each of the two bays adds on average.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.jit.indexing import index
from qapnet.solver.jit.record import Record
from qapnet.solver.kernels.graph import SparseLayout
from qapnet.solver.kernels.graph_moves import keep_if_best, mark_ties, swap_delta, trade_places
from qapnet.solver.kernels.random import exponential, random_below
from qapnet.solver.kernels.routes import (
    HIGH,
    LOW,
    Routes,
    move_stops,
    partner_change,
    put_in,
    take_out,
    total_length,
)
from qapnet.solver.kernels.rules import move_change, overload_change, violation_change
from qapnet.solver.methods.sparse_annealing.sweeps import adapted
from qapnet.solver.methods.sparse_annealing.trials import occupant

TRIALS, AIMS = 16, 48  # in one visit, at most
# Out of 100 aims: beside a product of a shared order, at a place for its demand, beside a flow
# partner, at today's place. The rest go anywhere.
BESIDE_AN_ITEM, BY_DEMAND, BESIDE_A_PARTNER, HOME = 82, 92, 96, 99
ROUNDS, FEWEST_SAMPLED = 4, 20  # a product with this many orders is priced in rounds
VISITS_BETWEEN_WEIGHTS = 64
LINE_WORK = 7
# What is known of a trial: its place, its neuron and its bay.
PLACE, NEURON, BAY = range(3)
# The change in the product's own tours, and in all but tours; the estimate of the change in its
# partner's; and what the Metropolis test allows, less the penalty for moves.
OWN, OTHER, ESTIMATE, ALLOWANCE = range(4)


@dataclass(frozen=True)
class Proposals(Bundle):
    """What trials are aimed and judged by."""

    sequence: Array  # the locations, in pick sequence
    rank: Array  # its inverse
    reach: int  # in the pick sequence, of an aim beside a place
    demand: Array  # of each neuron
    temperature_factors: Array
    visit_odds: Array  # while at home. Under a cap, the few moves go to the most ordered
    by_demand: Array  # a place for each facility, from the most ordered to the least
    demand_rank: Array
    detours: Array  # what a stop at each bay adds to a tour, on average


class Sweep(Record):
    position: int  # in the strip
    visits: int


@dataclass(frozen=True)
class TourLayout(Bundle):
    """One thread's."""

    layout: SparseLayout
    routes: Routes
    proposals: Proposals
    targets: Array
    prices: Array
    sweep: Sweep


def new_tour_layout(layout: SparseLayout, routes: Routes, proposals: Proposals) -> TourLayout:
    targets, prices = np.zeros((TRIALS, 3), int), np.zeros((TRIALS, 4))
    return TourLayout(layout, routes, proposals, targets, prices, Sweep())


@inlined
def line_count(tours: TourLayout, a: int) -> Any:
    return tours.routes.orders.first[a + 1] - tours.routes.orders.first[a]


@inlined
def aim(tours: TourLayout, a: int) -> Any:
    layout, orders, proposals = tours.layout, tours.routes.orders, tours.proposals
    state, graph, kind = layout.state, layout.graph, random_below(layout.state, 100)
    if kind < BESIDE_AN_ITEM and line_count(tours, a):
        line = orders.lines[orders.first[a] + random_below(state, line_count(tours, a))]
        item = orders.items[index(line[LOW]) + random_below(state, line[HIGH] - line[LOW])]
        anchor = index(layout.location_of[item])
    elif kind < BY_DEMAND:
        own = proposals.demand_rank[a]
        like = own * 3 // 4 + random_below(state, own // 2 + 9)
        anchor = proposals.by_demand[min(like, layout.n - 1)]
    elif kind < BESIDE_A_PARTNER and graph.degree[a]:
        partner = graph.partner[graph.first[a] + random_below(state, graph.degree[a])]
        anchor = index(layout.location_of[partner])
    elif kind < HOME and graph.home[a] >= 0:
        return graph.home[a]
    else:
        return random_below(state, len(proposals.rank))
    rank = proposals.rank[anchor] + random_below(state, 2 * proposals.reach + 1) - proposals.reach
    return proposals.sequence[min(abs(rank), len(proposals.rank) - 1)]


@inlined
def may_swap(tours: TourLayout, a: int, b: int, here: int, there: int) -> bool:
    """It is for the one with many more orders to begin a swap, and for the depot."""
    layout, depot = tours.layout, tours.routes.orders.depot
    if there == here or not layout.is_in_strip[there] or layout.graph.is_pinned[b] or b == depot:
        return False
    if a != depot and 2 * line_count(tours, b) > 3 * line_count(tours, a) + 4:
        return False
    return not layout.rules.active or (
        overload_change(layout.rules, a, b, here, there) <= 0
        and violation_change(layout.rules, layout.location_of, a, b) <= 0
    )


@inlined
def list_trials(tours: TourLayout, a: int, here: int, noise: Array) -> int:
    layout, proposals, state, count = tours.layout, tours.proposals, tours.layout.state, 0
    bay_of = tours.routes.orders.bay_of
    temperature = state.temperature * proposals.temperature_factors[a]
    for _ in range(AIMS):
        there = aim(tours, a)
        b = occupant(layout, there, random_below(state, 4))
        state.work += 60
        if not may_swap(tours, a, b, here, there):
            continue
        target, price = tours.targets[count], tours.prices[count]
        target[PLACE], target[NEURON], target[BAY] = there, b, bay_of[there]
        price[OWN], price[OTHER] = 0, swap_delta(layout, a, b, here, there)
        saving = proposals.detours[bay_of[there]] - proposals.detours[bay_of[here]]
        price[ESTIMATE] = -proposals.demand[b] * saving
        penalty = state.move_weight * move_change(layout.rules, a, b, here, there)
        price[ALLOWANCE] = temperature * exponential(state, noise) - penalty
        # A swap within a bay changes no tour, and would win against all that do.
        count += (bay_of[there] != bay_of[here]) | (price[OTHER] + penalty < 0)
        if count == TRIALS:
            break
    return count


@inlined
def swap_rows(table: Array, one: int, other: int) -> None:
    for k in range(table.shape[1]):
        table[one, k], table[other, k] = table[other, k], table[one, k]


@inlined
def keep_best(tours: TourLayout, count: int, kept: int, weight: float) -> None:
    """Bring the most promising trials to the front. `weight` makes up for orders not yet walked."""
    targets, prices = tours.targets, tours.prices
    for front in range(kept):
        best, least = front, np.inf
        for trial in range(front, count):
            price = prices[trial]
            excess = weight * price[OWN] + price[OTHER] + price[ESTIMATE] - price[ALLOWANCE]
            best, least = (trial, excess) if excess < least else (best, least)
        swap_rows(prices, front, best)
        swap_rows(targets, front, best)


@inlined
def price_own_orders(tours: TourLayout, a: int, count: int) -> None:
    """Successive halving: after each share of the orders, the worse half of the trials goes."""
    routes, prices, saved = tours.routes, tours.prices, 0.0
    rounds = ROUNDS if line_count(tours, a) >= FEWEST_SAMPLED else 1
    for share in range(rounds):
        lines, saving = take_out(routes, a, share, rounds)
        saved += saving
        for trial in range(count):
            prices[trial, OWN] += put_in(routes, lines, tours.targets[trial, BAY])
        tours.layout.state.work += LINE_WORK * line_count(tours, a) * (count + 1) // rounds
        kept = (count + 1) // 2 if share + 1 < rounds else 1
        keep_best(tours, count, kept, rounds / (share + 1))
        count = kept
    prices[0, OWN] -= saved


@outlined
def swap_stops(routes: Routes, a: int, b: int, is_vacancy_kept: bool) -> None:
    here, there = index(routes.bay[a]), index(routes.bay[b])
    move_stops(routes, a, there)
    move_stops(routes, b, there if is_vacancy_kept else here)


@outlined
def depot_change(routes: Routes, a: int, b: int) -> float:
    """A move of the depot changes every tour, so it is made, measured and taken back."""
    before = total_length(routes)
    swap_stops(routes, a, b, False)
    after = total_length(routes)
    swap_stops(routes, a, b, False)
    return after - before


@inlined
def visit(tours: TourLayout, a: int, noise: Array) -> None:
    layout, routes, state = tours.layout, tours.routes, tours.layout.state
    here, price = index(layout.location_of[a]), tours.prices[0]
    mark_ties(layout, a, True)
    count = list_trials(tours, a, here, noise)
    mark_ties(layout, a, False)
    if not count:
        return
    if a == routes.orders.depot:
        change = depot_change(routes, a, tours.targets[0, NEURON])
        state.work += LINE_WORK * len(routes.stops)
    else:
        price_own_orders(tours, a, count)
        change = price[OWN] + partner_change(routes, a, tours.targets[0, NEURON])
    there, b = tours.targets[0, PLACE], tours.targets[0, NEURON]
    state.work += 2 * LINE_WORK * line_count(tours, b) + 60 * count * layout.graph.degree[a]
    if change + price[OTHER] < price[ALLOWANCE]:
        swap_stops(routes, a, b, layout.rules.is_shared and b >= layout.n)
        trade_places(layout, a, b, here, there)
        state.energy += change + price[OTHER]
        state.work += 3 * LINE_WORK * (line_count(tours, a) + line_count(tours, b))
        keep_if_best(layout)


@kernel
def visit_products(tours: TourLayout, noise: Array) -> None:
    """Under a cap on moves, the weight of a move adapts so that about as many are made."""
    layout, state, sweep = tours.layout, tours.layout.state, tours.sweep
    while state.work < state.work_limit:
        state.work += 10
        if not state.strip_size:
            continue
        sweep.position = sweep.position + 1 if sweep.position + 1 < state.strip_size else 0
        a = index(layout.strip[sweep.position])
        has_moved = state.move_weight > 0 and layout.location_of[a] != layout.graph.home[a]
        if not has_moved and random_below(state, 2**16) >= tours.proposals.visit_odds[a] * 2**16:
            continue
        visit(tours, a, noise)
        sweep.visits += 1
        if state.move_weight and sweep.visits % VISITS_BETWEEN_WEIGHTS == 0:
            is_over = state.moves > layout.rules.max_moves
            state.move_weight = adapted(state.move_weight, is_over, state.temperature)
