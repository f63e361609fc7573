"""Other good layouts, to go with the best."""

import numpy as np

from qapnet.solver.arrays import Array, Layout, Permutation
from qapnet.solver.kernels.energy import swap_changes
from qapnet.solver.model.rule_tables import rule_tables
from qapnet.solver.problem.violations import checked, violations
from qapnet.solver.result import Alternative
from qapnet.solver.search.elite import EliteSet, Entry
from qapnet.solver.search.run import NetworkRun

# The share of the time budget that is kept for this.
TIME_SHARE = 0.1
NEIGHBOURS_FOR_EACH_ALTERNATIVE = 20


def alternatives(run: NetworkRun) -> list[Alternative]:
    """The minima that the search met, and the best layouts that are a few swaps from them."""
    found = run.elite
    if found is None:
        return []
    best = Entry(run.energy, run.best)
    found.consider(best.permutation, best.energy)
    visited: set[bytes] = set()
    while not run.budget.interruption():
        fresh = (each for each in found.entries if each.permutation.tobytes() not in visited)
        if (entry := next(fresh, None)) is None:
            break
        visited.add(entry.permutation.tobytes())
        visit_neighbours(run, found, entry.permutation)
    others = [entry for entry in found.entries if not found.are_one_plan(entry, best)]
    return [
        {"permutation": checked(run.problem, entry.permutation), "energy": entry.energy}
        for entry in others[: run.options.alternatives]
    ]


def visit_neighbours(run: NetworkRun, found: EliteSet, permutation: Permutation) -> None:
    problem, n = run.problem, len(permutation)
    layout = problem.listed_rules.layout_of(permutation)
    find = sequence_swaps if problem.tours else near_swaps if problem.is_large else all_swaps
    swaps, changes = find(run, layout)
    wanted = NEIGHBOURS_FOR_EACH_ALTERNATIVE * (run.options.alternatives or 0)
    # Swaps of equal ΔE are mostly the same plan over again, so one stands for all.
    values, chosen = np.unique(changes, return_index=True)
    for a, b in swaps[chosen[values != 0][:wanted]]:
        neighbour = layout.copy()
        neighbour[[a, b]] = layout[[b, a]]
        energy, threshold = problem.energy(neighbour[:n]), found.threshold()
        # A search that was cut short may have better neighbours; its answer stands all the same.
        if energy >= run.energy and not any(violations(problem, neighbour[:n])):
            found.consider(neighbour[:n], energy)
        if (threshold is not None and energy >= threshold) or run.budget.interruption():
            break


def all_swaps(run: NetworkRun, layout: Layout) -> tuple[Array, Array]:
    """Those that keep the rules, and the ΔE of each."""
    model = run.problem.model
    rules, changes = rule_tables(model), np.full((model.n, model.neurons), np.inf)
    for a in range(model.n):
        if run.budget.interruption():
            break
        swap_changes(model.flow, model.distance, model.placement, rules, layout, a, changes[a])
    return np.argwhere(changes < np.inf), changes[changes < np.inf]


def sequence_swaps(run: NetworkRun, layout: Layout) -> tuple[Array, Array]:
    """Each neuron with the next that a picker passes. In place of their ΔE, a random order."""
    assert run.problem.tours
    order = run.problem.tours.rank[layout].argsort(kind="stable")
    swaps = np.column_stack([order[:-1], order[1:]])
    swaps = swaps[swaps.min(axis=1) < run.problem.facilities.count]
    if run.problem.floor:
        points = run.problem.floor.points[layout[swaps]]
        swaps = swaps[(points[:, 0] != points[:, 1]).any(axis=1)]
    return swaps, run.rng.permutation(len(swaps)) + 1


def near_swaps(run: NetworkRun, layout: Layout) -> tuple[Array, Array]:
    """Each neuron with one beside it, if that costs more and both may go there. Also their ΔE."""
    problem, n = run.problem, run.problem.facilities.count
    assert problem.floor
    order = np.lexsort((run.rng.random(len(layout)), *problem.floor.points[layout].T))
    swaps, other = order[: len(order) // 2 * 2].reshape(-1, 2), np.arange(len(layout))
    other[swaps] = swaps[:, ::-1]
    old, new, (origins, targets, amounts) = layout[:n], layout[other[:n]], problem.links
    lengths, is_mutual = problem.link_lengths(old), other[origins] == targets
    outward = problem.distances(new[origins], np.where(is_mutual, new[targets], old[targets]))
    inward = np.where(is_mutual, lengths, problem.distances(old[origins], new[targets]))
    changes = np.zeros(len(layout))
    for ends, after in ((origins, outward), (targets, inward)):
        changes[:n] += np.bincount(ends, amounts * (after - lengths) * (origins != targets), n)
    changes[:n] += problem.own_costs(new) - problem.own_costs(old)
    changes[:n][~problem.allowed.holds(new)] = -np.inf
    totals = changes[swaps].sum(axis=1)
    return swaps[totals > 0], totals[totals > 0]
