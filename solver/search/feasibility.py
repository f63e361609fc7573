"""A first layout that keeps the hard rules."""

from bisect import bisect, insort
from collections.abc import Callable, Iterator
from itertools import chain, compress

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Layout, Permutation
from qapnet.solver.errors import ProblemError
from qapnet.solver.exact.assignment import best_assignment
from qapnet.solver.exact.enumeration import Enumeration
from qapnet.solver.kernels.allowed import AllowedPlaces
from qapnet.solver.kernels.random import seed
from qapnet.solver.kernels.repair import repair
from qapnet.solver.model.model import Model, Packing
from qapnet.solver.model.rule_tables import listed_rule_tables
from qapnet.solver.problem.problem import Problem
from qapnet.solver.running.budget import NO_LIMIT, Budget, Stop
from qapnet.solver.running.driver import Driver, KernelState
from qapnet.solver.search.bipartite import HallViolator, match
from qapnet.solver.search.contradictions import (
    contradiction,
    disproved,
    refuse_low_cap,
    refuse_plain_overload,
    unplaceable,
)

ROUND_WORK = 1_000_000
# Work that is done even if the budget is over, so that an easy problem always gets a layout.
LEAST_WORK, LEAST_MATCHING_WORK = 10_000_000, 300_000_000
LARGEST_GROUP_TRIED_ALONE = 30

# From an invalid layout, and with so much work, to a valid one or None.
Anneal = Callable[[Array, int], Array | None]


def valid_start(
    problem: Problem,
    budget: Budget,
    rng: np.random.Generator,
    sketch: Array | None = None,
    anneal: Anneal | None = None,
) -> Permutation:
    """As like the `sketch` as comes easily. There, -1 is no place."""
    if not (problem.has_rules or problem.is_new.any()):
        places = rng.permutation(problem.locations.count).astype(np.uint32)
        return places[: problem.facilities.count]
    rules, budget = problem.listed_rules, budget.aside(budget.seconds)
    if rules.packing:
        refuse_plain_overload(problem)
        if rules.is_capped or problem.is_new.any():
            start = best_fit(rules.allowed, rules.packing, rng, rules.home)
        elif sketch is not None and (sketch >= 0).all() and rules.allowed.holds(sketch).all():
            start = sketch
        else:
            start = best_fit(rules.allowed, rules.packing, rng)
    else:
        wishes = rules.home if sketch is None else sketch
        start = matched(problem, wishes, budget.aside(budget.seconds), rng)
    budget.least_work = LEAST_WORK
    is_past_cap = int((start != rules.home).sum()) > rules.max_moves
    if is_past_cap and not problem.is_large:
        start, is_past_cap = fewest_moves(problem, budget), False
    if rules.separations or rules.packing or is_past_cap:
        start = made_valid(problem, start, budget, rng, anneal)
    return start.astype(np.uint32)


def matched(problem: Problem, wishes: Array, budget: Budget, rng: np.random.Generator) -> Array:
    """Keeps the pins, bans and sizes, and as many `wishes` as are in nobody's way."""
    rules = problem.listed_rules
    budget.least_work = LEAST_MATCHING_WORK if problem.is_large else NO_LIMIT
    try:
        start = match(rules.allowed, wishes, rng, budget)
    except HallViolator as witness:
        raise unplaceable(problem, witness.facilities) from None
    except Stop:
        raise none_in_time(["forbidden" if problem.rules.forbidden else "facility_sizes"]) from None
    if problem.is_large and rules.is_capped:
        is_evicted = np.isin(rules.home, rules.allowed.pins) & (rules.allowed.pins != rules.home)
        refuse_low_cap(problem, int((is_evicted | ~rules.allowed.holds(rules.home)).sum()))
    return start


def best_fit(
    allowed: AllowedPlaces, packing: Packing, rng: np.random.Generator, given: Array | None = None
) -> Array:
    """Best-fit decreasing, after the pinned or given. Where none fits, it overfills least."""
    places, (sizes, capacities) = allowed.only_places() if given is None else given.copy(), packing
    room = capacities - packing.loads(places)
    # A location joins the pool, which is sorted by room, once facilities are small enough for it.
    waiting = np.lexsort((rng.random(len(room)), allowed.offers)).tolist()
    zones = allowed.zoning.zones.tolist()
    pool: list[tuple[int, float, int]] = []
    order = np.lexsort((rng.random(len(sizes)), -allowed.needs, -sizes))
    for i in order[places[order] < 0].tolist():
        while waiting and allowed.offers[waiting[-1]] >= allowed.needs[i]:
            insort(pool, (-int(room[waiting[-1]]), rng.random(), waiting.pop()))
        size, bans = int(sizes[i]), set(allowed.bans_of(i).tolist())
        fitting = bisect(pool, (-size, 1))
        ranks = chain(reversed(range(fitting)), range(fitting, len(pool)))
        admits = allowed.zoning.admits[allowed.zoning.kinds[i], :]
        is_open = (pool[r][2] not in bans and admits[zones[pool[r][2]]] for r in ranks)
        rank = next(
            compress(chain(reversed(range(fitting)), range(fitting, len(pool))), is_open), None
        )
        if rank is None:  # only its place of today is allowed
            places[i] = allowed.excused[i]
            continue
        lack, tie, k = pool.pop(rank)
        insort(pool, (lack + size, tie, k))
        places[i] = k
    return places


def fewest_moves(problem: Problem, budget: Budget) -> Array:
    rules = problem.listed_rules
    is_move = np.arange(problem.locations.count) != rules.home[:, None]
    try:
        location_of = best_assignment(is_move, rules.allowed.table(), budget)
    except Stop:
        raise none_in_time(["max_moves"]) from None
    moved = np.flatnonzero(location_of != rules.home)
    if len(moved) > rules.max_moves:
        moved = moved[~problem.is_new[moved]]
        detail = (
            f"{problem.facilities.describe(*moved)}, or as many others, must move to keep the "
            f"rules. Raise max_moves from {problem.rules.max_moves} to at least {len(moved)}."
        )
        raise contradiction(problem, "max_moves", detail)
    return location_of


def made_valid(
    problem: Problem, start: Array, budget: Budget, rng: np.random.Generator, anneal: Anneal | None
) -> Array:
    """Alternate repair, which finds layouts, with enumerations, which prove there are none."""
    rules, state, found = problem.listed_rules, KernelState(), list[Layout]()
    layout, driver = rules.layout_of(start), Driver(budget, state)
    tables = listed_rule_tables(rules, problem.floor or problem.distance)
    enumerations = iter(()) if problem.is_large else attempts_at_proof(problem, budget, found)
    seed(state, rng)
    turn = LEAST_WORK
    try:
        while not (found or driver.run(lambda: repair(tables, layout, state), ROUND_WORK)):
            next(enumerations, None)
            if anneal and not found and budget.work >= turn:
                turn *= 3
                if (annealed := anneal(start, 2 * turn)) is not None:
                    return annealed
    except Stop:
        fields = {"separations": rules.separations, "location_capacities": rules.packing}
        named = [field for field, rule in fields.items() if rule]
        raise none_in_time(named or ["max_moves"]) from None
    return (found[0] if found else layout)[: len(start)]


def none_in_time(fields: list[str]) -> ProblemError:
    return ProblemError(
        f"/{fields[0]}",
        "No layout that keeps every rule was found in the time budget, and none is proved "
        f"impossible. Allow more time, or loosen {' or '.join(fields)}.",
        "no_feasible_layout",
    )


def attempts_at_proof(problem: Problem, budget: Budget, found: list[Layout]) -> Iterator[None]:
    """Yield after each round of work. A layout that turns up is put in `found`.

    A pair or a group of linked facilities that cannot be placed even on an empty floor is the
    shortest explanation, so these are tried before the whole.
    """
    rules = problem.model.rules
    assert rules
    n, m = rules.allowed.shape
    whole = problem.model.distance.dtype
    free = Model(np.zeros((n, n), whole), problem.model.distance, np.zeros((n, m), whole), rules)
    ends = np.array([separation[:2] for separation in rules.separations], int).reshape(-1, 2)
    links = np.bincount(ends.ravel(), minlength=n)
    choices = rules.allowed.sum(axis=1)
    linked = scipy.sparse.csr_array((np.ones(len(ends)), ends.T), (n, n))
    group_of = scipy.sparse.csgraph.connected_components(linked)[1]
    groups = [np.flatnonzero(group_of == group) for group in np.unique(group_of[links > 0])]
    parts = [*ends, *(each for each in groups if 2 < len(each) <= LARGEST_GROUP_TRIED_ALONE)]
    sizes, due = rules.packing.sizes if rules.packing else np.ones(n), budget.work
    for part in [*(each for each in parts if len(each) < n), np.arange(n)]:
        is_whole, layouts = len(part) == n, found if len(part) == n else []
        order = np.lexsort((choices[part], -sizes[part], -links[part], choices[part] > 1))
        tree = Enumeration(free.of_facilities(part), order, 1, budget, layouts.append)
        tree.state.work = m * m + ROUND_WORK // 20  # for setting it up
        while not layouts and (is_whole or tree.state.work < 20 * ROUND_WORK):
            if tree.complete(ROUND_WORK) and not layouts:
                raise disproved(problem, np.sort(part[links[part] > 0]), is_whole)
            if budget.work >= due + ROUND_WORK:
                yield
                due = budget.work
