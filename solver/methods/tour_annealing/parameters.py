"""The settings of tour annealing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """Temperatures are multiples of a typical leg, for a product that is ordered once."""

    hot: float = 0.7
    cold: float = 0.12
    length: int = 2000  # of one anneal, in work: times the order lines, times the facilities
    shortest: int = 2_000_000  # the least work of one anneal
    full_length: int = 20_000  # with less work for each order line, it starts cooler, by the root
    reach: int = 10  # bays, to either side of the place that a trial aims at
    detour_sample: int = 3000  # tours, by which the product that a trial displaces is judged
    repair: float = 0.25  # the most of the budget, for making a start keep the rules
    fewest_in_a_strip: int = 100  # facilities. With fewer, threads do better on their own layouts
    under_a_cap: tuple[float, float] = 0.3, 0.05  # hot and cold
    rehearsal: float = 0.45  # of the budget, for the plan that does not see some of the orders
    # The start by the best moves:
    rule_rounds: int = 3
    rule_share: float = 0.3  # of the budget: no round begins later
    price_step: float = 0.7  # of a move's price, from sweep to sweep, with half the moves made
    rule_restart: float = 4  # times the price at which the last round ended
    # The start by demand:
    rounds: int = 13  # of ranking the places
    last_round: float = 0.5  # of the budget: none begins later
    round_sample: int = 600  # tours
    damping: float = 0.3  # the share of a place's mean detour that the next round keeps


PARAMETERS = Parameters()
