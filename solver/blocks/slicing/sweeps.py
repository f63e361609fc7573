"""The kernel: Metropolis trials on each tree of a population."""

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.slicing.moves import propose
from qapnet.solver.blocks.slicing.tree import (
    CUTS,
    EDITED,
    FIELDS,
    MOVED,
    Tree,
    distances_from,
    end_trial,
    energy_change,
    lay_out,
    mark_edited,
    measure_blocks,
    refresh_sums,
    separation_shortfall,
)
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.jit.simd import lanes, load, total
from qapnet.solver.kernels.random import exponential

# A member's scores: after its trials, and the mean number of violations during them.
ENERGY, SHORTFALL, VIOLATIONS = range(3)
LARGEST_GAIN = 8  # temperatures. A trial whose penalty is more is not evaluated further


@inlined
def load_tree(tree: Tree, nodes: Array) -> tuple[float, float, int]:
    """Its energy, its blocks' shortfall and how many of them have one."""
    for node in range(len(nodes)):
        tree.is_stale[node] = node < len(nodes) - 1
        for field in range(FIELDS):
            tree.nodes[node, field] = nodes[node, field]
    for block in range(tree.model.free):
        tree.shortfall[0, block] = 0
    refresh_sums(tree)
    lay_out(tree)
    shortfall, violations = measure_blocks(tree)
    end_trial(tree, True)
    energy = 0.0
    for block in range(len(tree.model.flow)):
        for k in range(0, len(tree.halves), lanes(tree.halves)):
            energy += total(load(tree.model.flow[block], k) * distances_from(tree, 0, block, k)) / 2
    return energy, shortfall, violations


@inlined
def keep_if_best(tree: Tree, energy: float) -> None:
    if energy < tree.state.best_energy:
        tree.state.best_energy, tree.state.has_new_best = energy, 1
        for block in range(len(tree.best)):
            for column in range(4):
                tree.best[block, column] = tree.cells[0, block, column]


@inlined
def sweep_member(tree: Tree, nodes: Array, scores: Array, trials: int, noise: Array) -> None:
    """Metropolis trials on one tree, with a penalty on what its cells and separations lack."""
    state, weight = tree.state, tree.state.penalty_weight
    energy, shortfall, violations = load_tree(tree, nodes)
    apart, violation_sum = separation_shortfall(tree), 0
    for trial in range(trials + 1):
        violation_sum += violations + (apart > 0)
        if violations == 0 and apart == 0:
            keep_if_best(tree, energy)
        if trial < trials:
            propose(tree)
        if not tree.counts[EDITED]:
            continue
        mark_edited(tree)
        is_kept = False
        if refresh_sums(tree):
            lay_out(tree)
            (change, more_violations), new_apart = measure_blocks(tree), separation_shortfall(tree)
            allowance = state.temperature * exponential(state, noise)
            allowance -= weight * (change + new_apart - apart)
            if allowance > -LARGEST_GAIN * state.temperature:
                delta = energy_change(tree)
                is_kept = delta <= allowance
                if is_kept:
                    energy, shortfall = energy + delta, shortfall + change
                    violations, apart = violations + more_violations, new_apart
        state.work += 150 + 10 * tree.counts[CUTS] + 5 * len(tree.model.pairs)
        state.work += tree.counts[MOVED] * (4 + len(tree.halves) // 4)
        end_trial(tree, is_kept)
    for node in range(len(nodes)):
        for field in range(FIELDS):
            nodes[node, field] = tree.nodes[node, field]
    scores[ENERGY], scores[SHORTFALL] = energy, shortfall + apart
    scores[VIOLATIONS] = violation_sum / (trials + 1)
    state.work += 50 * len(nodes)


@kernel
def sweep_population(tree: Tree, trees: Array, scores: Array, trials: int, noise: Array) -> bool:
    """True once each member has had its trials."""
    state = tree.state
    while state.work < state.work_limit:
        sweep_member(tree, trees[state.next_member], scores[state.next_member], trials, noise)
        state.next_member = (state.next_member + 1) % len(trees)
        if state.next_member == 0:
            return True
    return False
