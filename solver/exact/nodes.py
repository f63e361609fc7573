"""The nodes on one path of a branch-and-bound tree, and Gilmore and Lawler's bound at each.

At depth d, d facilities are placed. The rest are rows, and the free places are columns.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.exact.matching import Matching, augment, first_prices, new_matching
from qapnet.solver.exact.relaxation import Relaxation
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, outlined
from qapnet.solver.jit.simd import lanes, load, padded_zeros, splat, store
from qapnet.solver.kernels.rules import RuleTables, is_kept
from qapnet.solver.model.rule_tables import rule_tables
from qapnet.solver.running.driver import KernelState


class TreeState(KernelState):
    depth: int  # of the node that is open


@dataclass(frozen=True)
class Ranking(Bundle):
    """A matrix, and each row's other entries in order."""

    matrix: Array
    others: Array
    values: Array
    positives: Array  # how many there are in each row
    negatives: Array


@dataclass(frozen=True)
class Nodes(Bundle):
    """Arrays from `facilities` to `prices` have a row for each depth."""

    flow: Ranking  # descending
    distance: Ranking  # ascending
    reach: int  # how many of the nearest places the flows can need
    rules: RuleTables
    location_of: Array  # for each place
    facilities: Array  # for each row
    places: Array  # for each column
    linear: Array  # what a row costs at a column, with its flows to those placed
    paid: Array  # by those placed
    moves: Array
    room: Array
    prices: Array  # of the columns
    layout: Array  # the location of each facility that is placed
    is_unplaced: Array
    is_vacant: Array
    distances: Array  # scratch: [rank, column]
    amounts: Array  # scratch: [row, rank]
    matching: Matching
    state: TreeState


def ranking(matrix: Array, sign: int) -> Ranking:
    keys = sign * matrix
    np.fill_diagonal(keys, np.inf)
    others = keys.argsort(kind="stable")
    counts = (matrix > 0).sum(axis=1), (matrix < 0).sum(axis=1)
    return Ranking(matrix, others, np.take_along_axis(matrix, others, 1), *counts)


def new_nodes(relaxation: Relaxation) -> Nodes:
    (n, m), flow, rules = relaxation.linear.shape, relaxation.flow, rule_tables(relaxation.model)
    flows = ranking(flow, -1)
    linear = padded_zeros((n + 1, n, m), np.float64)
    linear[0, :, :m] = relaxation.linear
    return Nodes(
        flows,
        ranking(relaxation.distance, 1),
        reach=m if flow.min() < 0 else flows.positives.max(),
        rules=rules,
        location_of=relaxation.location_of,
        facilities=np.tile(np.arange(n), (n + 1, 1)),
        places=np.tile(np.arange(m), (n + 1, 1)),
        linear=linear,
        paid=np.zeros(n + 1),
        moves=np.zeros(n + 1, np.int64),
        room=np.tile(rules.capacities, (n + 1, 1)),
        prices=np.zeros((n + 1, m)),
        layout=np.zeros(n, np.uint32),
        is_unplaced=np.ones(n, np.int64),
        is_vacant=np.ones(m, np.int64),
        distances=padded_zeros((m + 2, m), np.float64),
        amounts=padded_zeros((n, m + 1), np.float64),
        matching=new_matching(padded_zeros((n, m), np.float64)),
        state=TreeState(),
    )


@inlined
def shape_at(nodes: Nodes, depth: int) -> tuple[int, int]:
    return len(nodes.is_unplaced) - depth, len(nodes.is_vacant) - depth


@inlined
def release(nodes: Nodes, depth: int, row: int, column: int) -> None:
    nodes.is_unplaced[nodes.facilities[depth, row]] = 1
    nodes.is_vacant[nodes.places[depth, column]] = 1


@inlined
def place(nodes: Nodes, depth: int, row: int, column: int) -> None:
    """Make the child in which this row takes this column. The last of each fills the gap."""
    (rows, columns), child = shape_at(nodes, depth), depth + 1
    a, q = nodes.facilities[depth, row], nodes.places[depth, column]
    nodes.is_unplaced[a] = nodes.is_vacant[q] = 0
    nodes.layout[a] = nodes.location_of[q]
    nodes.paid[child] = nodes.paid[depth] + nodes.linear[depth, row, column]
    out, back = nodes.distances[0], nodes.distances[1]
    for k in range(columns):
        there = nodes.places[child, k] = nodes.places[depth, k]
        out[k], back[k] = nodes.distance.matrix[there, q], nodes.distance.matrix[q, there]
        nodes.prices[child, k] = nodes.prices[depth, k]
    nodes.places[child, column] = nodes.places[depth, columns - 1]
    nodes.prices[child, column] = nodes.prices[depth, columns - 1]
    for i in range(rows - 1):
        source = rows - 1 if i == row else i
        j = nodes.facilities[child, i] = nodes.facilities[depth, source]
        old, new = nodes.linear[depth, source], nodes.linear[child, i]
        to_a, from_a = splat(out, nodes.flow.matrix[j, a]), splat(out, nodes.flow.matrix[a, j])
        for k in range(0, columns, lanes(out)):
            store(new, k, load(old, k) + to_a * load(out, k) + from_a * load(back, k))
        new[column] = new[columns - 1]
    if nodes.rules.active:
        apply_rules(nodes, child, a, nodes.location_of[q])


@inlined
def apply_rules(nodes: Nodes, depth: int, a: int, here: int) -> None:
    """Rule out what a's arrival here makes invalid."""
    rules, (rows, columns), linear = nodes.rules, shape_at(nodes, depth), nodes.linear[depth]
    nodes.moves[depth] = nodes.moves[depth - 1] + (rules.home[a] != here)
    for k in range(len(rules.capacities)):
        nodes.room[depth, k] = nodes.room[depth - 1, k] - rules.sizes[a] * (k == here)
    for i in range(rows):
        j = nodes.facilities[depth, i]
        if rules.is_shared and rules.sizes[j] > nodes.room[depth, here]:
            for k in range(columns):
                if nodes.location_of[nodes.places[depth, k]] == here:
                    linear[i, k] = np.inf
        for rule in range(rules.first[a], rules.first[a + 1]):
            for k in range(columns if rules.partners[rule] == j else 0):
                if not is_kept(rules, rule, here, nodes.location_of[nodes.places[depth, k]]):
                    linear[i, k] = np.inf


@inlined
def keeps_cap(nodes: Nodes, depth: int) -> bool:
    """Count those that must move. If that uses up the cap, the others must stay."""
    rules, (rows, columns), linear = nodes.rules, shape_at(nodes, depth), nodes.linear[depth]
    left, may_stay = rules.max_moves - nodes.moves[depth], nodes.amounts[0]
    for i in range(rows):
        home, may_stay[i] = rules.home[nodes.facilities[depth, i]], 0
        for k in range(columns):
            if nodes.location_of[nodes.places[depth, k]] == home and linear[i, k] < np.inf:
                may_stay[i] = 1
        left -= may_stay[i] == 0
    for i in range(rows if left == 0 else 0):
        for k in range(columns if may_stay[i] else 0):
            if nodes.location_of[nodes.places[depth, k]] != rules.home[nodes.facilities[depth, i]]:
                linear[i, k] = np.inf
    return bool(left >= 0)


@inlined
def rank_flows(nodes: Nodes, a: int, amounts: Array, ranks: int) -> None:
    """Those of a with the unplaced: the heaviest first, and the most negative last."""
    flow, rank = nodes.flow, 0
    for k in range(0, ranks, lanes(amounts)):
        store(amounts, k, splat(amounts, 0))
    for number in range(flow.positives[a]):
        is_unplaced = nodes.is_unplaced[flow.others[a, number]]
        amounts[rank] = flow.values[a, number] * is_unplaced
        rank += is_unplaced
    rank = ranks - 1
    for number in range(len(flow.values) - 2, len(flow.values) - 2 - flow.negatives[a], -1):
        if nodes.is_unplaced[flow.others[a, number]]:
            amounts[rank], rank = flow.values[a, number], rank - 1


@inlined
def fill_costs(nodes: Nodes, depth: int) -> None:
    """A row's heaviest flows go to a column's nearest free places, and negative ones farthest."""
    (rows, columns), distance = shape_at(nodes, depth), nodes.distance
    distances, amounts, cost = nodes.distances, nodes.amounts, nodes.matching.cost
    linear = nodes.linear[depth]
    ranks = min(nodes.reach, columns - 1)
    for i in range(rows):
        rank_flows(nodes, nodes.facilities[depth, i], amounts[i], ranks)
    for k in range(columns):
        here, rank = nodes.places[depth, k], 0
        for number in range(ranks + depth):
            distances[rank, k] = distance.values[here, number]
            rank += nodes.is_vacant[distance.others[here, number]]
    # Three rows at a time share their loads, and keep the processor's adders busy.
    for k in range(0, columns, lanes(distances)):
        for a in range(0, rows, 3):
            b, c = min(a + 1, rows - 1), min(a + 2, rows - 1)
            sum_a, sum_b, sum_c = load(linear[a], k), load(linear[b], k), load(linear[c], k)
            for rank in range(ranks):
                way = load(distances[rank], k)
                sum_a = sum_a + splat(distances, amounts[a, rank]) * way
                sum_b = sum_b + splat(distances, amounts[b, rank]) * way
                sum_c = sum_c + splat(distances, amounts[c, rank]) * way
            store(cost[a], k, sum_a)
            store(cost[b], k, sum_b)
            store(cost[c], k, sum_c)
    nodes.state.work += 200 + columns * (2 * (ranks + depth) + 10 * rows)


@inlined
def bound_at(nodes: Nodes, depth: int, cutoff: float) -> float:
    """Under the cutoff, the matching and its prices are complete."""
    (rows, columns), matching = shape_at(nodes, depth), nodes.matching
    is_capped = nodes.rules.active and nodes.rules.max_moves < len(nodes.is_unplaced)
    if is_capped and not keeps_cap(nodes, depth):
        return np.inf
    fill_costs(nodes, depth)
    for k in range(columns):
        matching.column_price[k] = nodes.prices[depth, k]
    bound = nodes.paid[depth] + first_prices(matching, rows, columns)
    for i in range(rows):
        if bound < cutoff and matching.column_of[i] < 0:
            gain = augment(matching, columns, i, cutoff - bound, False)
            bound = max(bound + gain, cutoff) if gain >= cutoff - bound else bound + gain
    return float(bound)


@outlined
def bound_of(nodes: Nodes, depth: int, row: int, column: int, cutoff: float) -> float:
    """Make that child of the node at this depth, and bound it. A row of -1 means the node."""
    if row >= 0:
        place(nodes, depth, row, column)
    return bound_at(nodes, depth + (row >= 0), cutoff)
