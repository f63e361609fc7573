"""What a given layout costs, and why."""

import numpy as np

from qapnet.solver.arrays import Array, Links, Permutation
from qapnet.solver.errors import ProblemError
from qapnet.solver.kernels.floor import AISLES
from qapnet.solver.problem.names import Locations, Names
from qapnet.solver.problem.problem import Problem
from qapnet.solver.problem.relocation import relocation
from qapnet.solver.problem.traffic import traffic_on
from qapnet.solver.problem.violations import tolerated, violations
from qapnet.solver.result import Evaluation, FlowCost, Traffic

FLOWS_LISTED = 10


def evaluate_problem(problem: Problem, permutation: Locations, traffic: bool = False) -> Evaluation:
    places = problem.read_permutation(permutation)
    links = problem.trips(places)
    lengths = problem.link_lengths(places, links)
    # A flow's cost is borne half by each end.
    halves = links.amounts * lengths / 2
    shares = sum(np.bincount(ends, halves, len(places)) for ends in links[:2])
    shares = np.asarray(shares + problem.own_costs(places), float)
    assignment = problem.assignment(places)
    return Evaluation(
        energy=problem.energy(places),
        breakdown=problem.breakdown(places),
        assignment=assignment,
        shares=[
            {**placed, "cost": share}
            for placed, share in zip(assignment, shares.tolist(), strict=True)
        ],
        costliest_flows=costliest_flows(problem.facilities, links, lengths),
        violations=list(violations(problem, places)),
        tolerated=tolerated(problem, places),
        **relocation(problem, places),
        loads=problem.loads(places),
        walk=problem.walk(places),
        traffic=aisle_traffic(problem, places) if traffic else None,
    )


def aisle_traffic(problem: Problem, permutation: Permutation) -> list[Traffic]:
    """What passes each stretch of aisle in each direction. Raises `ProblemError` without aisles."""
    if not problem.floor or problem.floor.kind != AISLES:
        raise ProblemError("/traffic", "Give aisles together with traffic.")
    (origins, targets, amounts), places = problem.trips(permutation), permutation.astype(int)
    return traffic_on(problem.floor, Links(places[origins], places[targets], amounts))


def costliest_flows(facilities: Names, links: Links, lengths: Array) -> list[FlowCost]:
    costs = links.amounts * lengths
    paying = np.flatnonzero(costs > 0)
    return [
        {
            "from": facilities.label(links.origins[link]),
            "to": facilities.label(links.targets[link]),
            "amount": links.amounts[link].item(),
            "distance": lengths[link].item(),
            "cost": costs[link].item(),
        }
        for link in paying[np.argsort(-costs[paying], kind="stable")[:FLOWS_LISTED]]
    ]
