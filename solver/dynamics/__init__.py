"""The paper's dynamics, one to a file, and the table of all that a request can name.

The paper is Triviño, Muñoz and Domínguez, "A Multivalued Recurrent Neural Network for the Quadratic
Assignment Problem" (2011). docs/dynamics.md lists where this code departs from it.
"""

from collections.abc import Callable

from qapnet.solver.dynamics import best_partner, pairwise, potential, steepest, triple
from qapnet.solver.dynamics.descent import Descent
from qapnet.solver.errors import refusal
from qapnet.solver.methods import auto, single
from qapnet.solver.options import Options
from qapnet.solver.result import StopReason
from qapnet.solver.search.run import NetworkRun
from qapnet.solver.wording import listing, suggestion

# Each works on a run until it ends, or `Stop` is raised.
DYNAMICS: dict[str, Callable[[NetworkRun], StopReason]] = {
    "potential": Descent(potential.iterate),
    "pairwise": Descent(pairwise.iterate),
    "best_partner": Descent(best_partner.iterate),
    "steepest": Descent(steepest.iterate, lambda search: [search.filled_table()]),
    "triple": Descent(triple.iterate, lambda _: [triple.Pair()]),
    "tabu": single.solve_by_tabu,
    "anneal": single.solve_by_annealing,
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
