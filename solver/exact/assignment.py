"""The linear assignment problem, solved within a budget."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.exact.matching import match_rows, new_matching
from qapnet.solver.running.budget import Budget
from qapnet.solver.running.driver import Driver


def best_assignment(costs: Array, allowed: Array, budget: Budget) -> Array:
    """The column of each row. There must be an allowed assignment. May raise `Stop`."""
    costs = costs.astype(np.float64)
    ruled, prices = np.where(allowed, costs, np.inf), sorted_prices(costs)
    if (ruled - prices).min(axis=1).sum() + prices.sum() > ruled.min(axis=1).sum():
        columns = augmented(ruled - prices, budget)
        # The prices change no choice, as long as each column that has one is taken.
        if not np.delete(prices, columns).any():
            return columns
    return augmented(ruled, budget)


def sorted_prices(costs: Array) -> Array:
    """The columns' prices if each cost is a row's weight times a column's distance.

    That is slotting by demand. It is the worst case for augmenting paths that start from no prices.
    """
    columns = np.argsort(costs.sum(axis=0))
    rows = np.argsort(costs[:, columns[0]] - costs[:, columns[-1]])
    steps = costs[rows[1:], columns[1 : len(rows)]] - costs[rows[1:], columns[: len(rows) - 1]]
    prices = np.zeros(len(columns))
    prices[columns[: len(steps)]] = -np.cumsum(steps[::-1])[::-1]
    return np.asarray(prices.clip(-np.ptp(costs), 0))


def augmented(costs: Array, budget: Budget) -> Array:
    matching = new_matching(np.ascontiguousarray(costs))
    Driver(budget, matching.state).run(lambda: match_rows(matching))
    return matching.column_of
