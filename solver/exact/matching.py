"""Linear assignment by shortest augmenting paths, after Jonker and Volgenant (1987).

Here the prices give a lower bound at every step, and may start from those of a similar problem.
Rows may be fewer than columns, and an infinite cost rules a pair out.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.running.driver import KernelState


class MatchingState(KernelState):
    rows_matched: int


@dataclass(frozen=True)
class Matching(Bundle):
    cost: Array
    row_price: Array
    column_price: Array  # never above 0 where columns are spare
    column_of: Array  # or -1
    row_of: Array
    reach: Array  # of each column, in one search for a path
    came_from: Array
    unseen: Array  # the columns that it has yet to settle, in front
    state: MatchingState


def new_matching(cost: Array) -> Matching:
    rows, columns = cost.shape
    return Matching(
        cost=cost,
        row_price=np.zeros(rows),
        column_price=np.zeros(columns),
        column_of=np.zeros(rows, np.int64),
        row_of=np.zeros(columns, np.int64),
        reach=np.zeros(columns),
        came_from=np.zeros(columns, np.int64),
        unseen=np.zeros(columns, np.int64),
        state=MatchingState(),
    )


@inlined
def first_prices(matching: Matching, rows: int, columns: int) -> float:
    """From the columns' prices as they stand. Match what is free to match, and return the bound."""
    cost, price, least_in = matching.cost, matching.column_price, matching.reach
    bound = 0.0
    for k in range(columns):
        price[k] = price[k] if rows == columns else 0.0
        least_in[k], matching.row_of[k] = np.inf, -1
    for i in range(rows):
        least, cheapest = np.inf, 0
        for k in range(columns):
            value = cost[i, k] - price[k]
            least, cheapest = (value, k) if value < least else (least, cheapest)
        if least == np.inf:
            return least
        for k in range(columns):
            least_in[k] = min(least_in[k], cost[i, k] - least)
        is_free = matching.row_of[cheapest] < 0
        matching.row_of[cheapest] = i if is_free else matching.row_of[cheapest]
        matching.column_of[i], matching.row_price[i] = cheapest if is_free else -1, least
        bound += least
    for k in range(columns if rows == columns else 0):
        price[k] = least_in[k]
        bound += least_in[k]
    return bound


@inlined
def augment(matching: Matching, columns: int, start: int, enough: float, is_large: bool) -> float:
    """Match this row, and return what the bound gains. At `enough` it stops short.

    In a large matrix it pays to look for a free column among those that are equally near.
    """
    reach, unseen, price = matching.reach, matching.unseen, matching.column_price
    for k in range(columns):
        reach[k], unseen[k] = np.inf, k
    i, length, left, k = start, 0.0, columns, 0
    while i >= 0:
        base, cost, nearest, length = length - matching.row_price[i], matching.cost[i], 0, np.inf
        for rank in range(left):
            k = unseen[rank]
            through = base + cost[k] - price[k]
            matching.came_from[k] = i if through < reach[k] else matching.came_from[k]
            reach[k] = min(reach[k], through)
            is_free_tie = is_large and reach[k] == length and matching.row_of[k] < 0
            is_nearer = reach[k] < length or is_free_tie
            length, nearest = (reach[k], rank) if is_nearer else (length, nearest)
        if length >= enough:
            return length
        left -= 1
        k = unseen[nearest]
        unseen[nearest], unseen[left], i = unseen[left], k, matching.row_of[k]
    matching.row_price[start] += length
    matching.state.work += 3 * (columns - left) * (columns + left) // 2
    for rank in range(left + 1, columns):
        seen = unseen[rank]
        matching.row_price[matching.row_of[seen]] += length - reach[seen]
        price[seen] -= length - reach[seen]
    while k >= 0:
        i = matching.row_of[k] = matching.came_from[k]
        matching.column_of[i], k = k, matching.column_of[i]
    return length


@kernel
def match_rows(matching: Matching) -> bool:
    (rows, columns), state = matching.cost.shape, matching.state
    if state.rows_matched == 0:
        first_prices(matching, rows, columns)
    while state.rows_matched < rows and state.work < state.work_limit:
        if matching.column_of[state.rows_matched] < 0:
            augment(matching, columns, state.rows_matched, np.inf, True)
        state.rows_matched += 1
    return bool(state.rows_matched == rows)
