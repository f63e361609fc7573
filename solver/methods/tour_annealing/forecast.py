"""The saving to expect on orders to come, by the holdout method (Devroye and Wagner, 1979).

A plan is first made without some of the orders, and priced on those. The search then goes on from
that plan with all of them, so the estimate errs on the low side.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.model.tours import Tours
from qapnet.solver.problem.problem import Problem
from qapnet.solver.result import Forecast, Notice

HELD_OUT, FEWEST_ORDERS = 0.25, 200


class Holdout(NamedTuple):
    seen: Problem
    unseen: Tours
    squares: Array  # of each unseen order's count, as far as it was drawn as one

    def forecast(self, layout: Array) -> Forecast:
        """Its noise is two standard errors, of a ratio of two means."""
        problem, counts = self.seen, self.unseen.counts
        today, after = (
            np.add.reduceat(
                problem.link_lengths(each, self.unseen.legs(each)).astype(float),
                self.unseen.starts + np.arange(len(counts)),
            )
            for each in (problem.today_beside(layout), layout)
        )
        walk = float(counts @ today) or 1
        saving = float(counts @ (today - after)) / walk
        noise = 2 * np.sqrt(self.squares @ (today - after - saving * today) ** 2) / abs(walk)
        return {"expected_saving": saving, "expected_saving_noise": float(noise)}


def holdout_of(problem: Problem, rng: np.random.Generator) -> Holdout | None:
    """None without today's layout, or with too few orders. A whole count is so many orders."""
    if not (tours := problem.tours) or problem.current is None or tours.counts.min() < 0:
        return None
    is_whole = np.array_equal(tours.counts, np.rint(tours.counts)) and tours.counts.max() < 2**53
    times = tours.counts.astype(int) if is_whole else (tours.counts > 0).astype(int)
    drawn = rng.binomial(times, HELD_OUT)
    if times.sum() < FEWEST_ORDERS:
        return None
    held = drawn.astype(tours.counts.dtype) if is_whole else drawn * tours.counts
    seen, unseen = (
        tours._replace(counts=counts).take(np.flatnonzero(counts))
        for counts in (tours.counts - held, held)
    )
    # The seen orders stand for all, so that they weigh as much as before against other costs.
    rest = replace(problem, tours=seen._replace(counts=seen.counts / (1 - HELD_OUT)))
    return Holdout(rest, unseen, unseen.counts if is_whole else unseen.counts**2)


def doubts(forecast: Forecast) -> list[Notice]:
    saving, noise = forecast["expected_saving"], forecast["expected_saving_noise"]
    detail = (
        f"The moves are not worth making for the walk: on orders that the search had not seen, "
        f"they save {saving:.1%} of it, and up to {noise:.1%} could be chance."
    )
    return [{"code": "moves_not_worthwhile", "detail": detail}] if saving <= noise else []
