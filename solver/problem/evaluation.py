"""What a given layout costs, and why."""

import numpy as np

from solver.arrays import Array
from solver.problem.names import Locations, Names
from solver.problem.problem import Problem
from solver.problem.violations import violations
from solver.result import Evaluation, FlowCost

FLOWS_LISTED = 10


def evaluate_problem(problem: Problem, permutation: Locations) -> Evaluation:
    places = problem.read_permutation(permutation)
    distances = problem.distance[np.ix_(places, places)]
    costs = problem.flow * distances
    # A flow's cost is borne half by each end.
    shares = costs.sum(axis=0) / 2 + costs.sum(axis=1) / 2
    shares += problem.model.placement[np.arange(len(places)), places]
    assignment = problem.assignment(places)
    return Evaluation(
        energy=problem.energy(places),
        breakdown=problem.breakdown(places),
        assignment=assignment,
        shares=[
            {**placed, "cost": share}
            for placed, share in zip(assignment, shares.tolist(), strict=True)
        ],
        costliest_flows=costliest_flows(problem.facilities, problem.flow, distances),
        violations=list(violations(problem, places)),
        current_energy=problem.current_energy(),
        moves=problem.moves(places),
        loads=problem.loads(places),
    )


def costliest_flows(facilities: Names, flow: Array, distances: Array) -> list[FlowCost]:
    costs = flow * distances
    paying = np.flatnonzero(costs > 0)
    dearest = paying[np.argsort(-costs.flat[paying], kind="stable")[:FLOWS_LISTED]]
    return [
        {
            "from": facilities.label(i),
            "to": facilities.label(j),
            "amount": flow[i, j].item(),
            "distance": distances[i, j].item(),
            "cost": costs[i, j].item(),
        }
        for i, j in zip(*np.unravel_index(dearest, costs.shape), strict=True)
    ]
