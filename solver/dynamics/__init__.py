"""The table of dynamics. Each takes a run and works on it until it ends or `Stop` is raised."""

from collections.abc import Callable

from solver.dynamics import anneal, auto, best_partner, pairwise, potential, steepest, tabu, triple
from solver.dynamics.descent import Descent
from solver.errors import refusal
from solver.options import Options
from solver.result import StopReason
from solver.search.network_run import NetworkRun
from solver.wording import listing, suggestion

DYNAMICS: dict[str, Callable[[NetworkRun], StopReason]] = {
    "potential": Descent(potential.descend),
    "pairwise": Descent(pairwise.descend),
    "best_partner": Descent(best_partner.descend),
    "steepest": Descent(steepest.descend),
    "triple": Descent(triple.descend),
    "tabu": tabu.solve,
    "anneal": anneal.solve,
    "auto": auto.solve,
}


def dynamic_named(name: str) -> Callable[[NetworkRun], StopReason]:
    names = list(DYNAMICS)
    if name not in names:
        raise refusal("/dynamic", f"is not one of {listing(names)}{suggestion(str(name), names)}")
    return DYNAMICS[name]


def useful_threads(options: Options) -> int:
    """A single descent is one chain of moves, which a second thread cannot help."""
    is_single = isinstance(dynamic_named(options.dynamic), Descent) and not options.restarts
    return 1 if is_single else options.threads
