from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numba import njit

from qapnet import solver
from qapnet.solver.kernels.graph import new_sparse_layout
from qapnet.solver.kernels.graph_moves import mark_ties, recount, swap_delta, trade_places
from qapnet.solver.kernels.rules import move_change, violation_change
from qapnet.solver.methods import sparse_annealing
from qapnet.solver.model import graph
from qapnet.solver.model.neighbours import nearest
from qapnet.solver.model.rule_tables import listed_rule_tables
from qapnet.solver.running.budget import Budget
from tests import oracle
from tests.problems import aisled_floor, grid, layout_request, matrices


@njit
def changes(layout, a, b):
    """In the energy, the violations and the moves."""
    here, there = np.int64(layout.location_of[a]), np.int64(layout.location_of[b])
    mark_ties(layout, a, True)
    delta = swap_delta(layout, a, b, here, there)
    mark_ties(layout, a, False)
    rules = layout.rules
    violations = violation_change(rules, layout.location_of, a, b) if rules.active else 0
    return delta, violations, move_change(layout.rules, a, b, here, there)


@njit
def swap(layout, a, b):
    trade_places(layout, a, b, np.int64(layout.location_of[a]), np.int64(layout.location_of[b]))


def layout_of(problem, rng):
    model = sparse_annealing.as_lists(problem, None).model
    rules = listed_rule_tables(model.rules, model.distances)
    layout = new_sparse_layout(
        graph.graph_of(model, nearest(model, Budget(60), rng)), rules, model.n
    )
    is_shared = model.rules.packing
    places = rng.integers(model.m, size=model.n) if is_shared else rng.permutation(model.m)
    layout.location_of[:] = model.layout_of(places)
    recount(layout)
    return layout


@given(matrices(smallest=2), st.integers(0, 2**32))
def test_every_swaps_delta_stays_right_as_swaps_are_made(problem, seed):
    assert_deltas_are_right(solver.build_problem(*problem), np.random.default_rng(seed))


@pytest.mark.parametrize("is_shared", [False, True])
@pytest.mark.parametrize("floor", [1, 2, 3, "euclidean", "chebyshev", "aisles"])
def test_so_it_does_without_any_matrix(without_matrices, floor, is_shared):
    """A number stands for a Manhattan floor of so many axes, which is priced in vectors."""
    rng, axes = np.random.default_rng(0), floor if floor in (1, 2, 3) else 0
    request = {"coordinates": rng.integers(4, size=(20, 3)) * 7.3 * (np.arange(3) < (axes or 3))}
    request |= {} if axes else aisled_floor(1, 20) if floor == "aisles" else {"metric": floor}
    request |= {"location_capacities": [12] * 20} if is_shared else {}
    flows = [{"from": a, "to": b, "amount": rng.integers(-2, 9)} for a, b in np.ndindex(12, 12)]
    problem = solver.build_problem(
        flows=flows, current_permutation=range(12), move_costs=9, **request
    )
    found = layout_of(problem, rng).graph
    assert (found.vectors.axes, found.distance.size) == (4 if axes == 3 else axes, 0)
    assert_deltas_are_right(problem, rng)


@given(matrices(smallest=2), st.integers(0, 2**32))
def test_and_where_locations_are_shared(problem, seed):
    F, D, _ = problem
    assume(np.abs(F, dtype=float).sum() * np.ptp(D) < 2**61)
    problem = solver.build_problem(F, D, location_capacities=[len(F)] * len(D))
    assert_deltas_are_right(problem, np.random.default_rng(seed))


def assert_deltas_are_right(problem, rng):
    model = problem.model
    F, D, C = model.flow, model.distance, model.placement
    layout, found, expected = layout_of(problem, rng), [], []
    pairs = [(a, b) for a, b in combinations(range(model.neurons), 2) if a < model.n]
    for a, b in rng.choice(pairs, 4):
        places = layout.location_of.tolist()
        before = oracle.energy(F, D, C, places[: model.n])
        for pair in pairs:
            found.append(changes(layout, *pair)[0])
            after = oracle.energy(F, D, C, oracle.swapped(places, *pair)[: model.n])
            expected.append(float(after - before))
        if places[a] != places[b]:
            swap(layout, a, b)
    size = float(np.abs(F).sum()) * np.abs(D).max() + np.abs(C, dtype=float).sum()
    # The graph's unit is some power of two.
    errors = np.abs(np.outer(2.0 ** np.arange(-20, 70), found) - expected).max(axis=1)
    assert errors.min() <= 1e-5 * size


@pytest.mark.parametrize("seed", range(60))
def test_violations_and_moves_are_counted_as_the_rules_have_them(seed):
    request, rng = layout_request(seed), np.random.default_rng(seed)
    truth, problem = oracle.Layout(request), solver.build_problem(**request)
    layout, model = layout_of(problem, rng), problem.model
    state = layout.state
    for _ in range(30):
        keeps_rules = state.violations == 0 and state.moves <= layout.rules.max_moves
        keeps_rules &= all(layout.location_of[i] == k for i, k in truth.fixed)
        assert keeps_rules == truth.is_valid(layout.location_of[: model.n].tolist())
        if (a := rng.integers(model.n)) != (b := rng.integers(model.m)):
            _, violations, moves = changes(layout, a, b)
            expected = state.violations + violations, state.moves + moves
            swap(layout, a, b)
            recount(layout)
            assert (state.violations, state.moves) == expected


@pytest.mark.parametrize("is_by_coordinates", [False, True])
def test_each_location_lists_itself_and_then_its_nearest(is_by_coordinates):
    distance, points = grid(25, 24), np.indices((25, 24)).reshape(2, -1).T
    floor = {"coordinates": points} if is_by_coordinates else {"D": distance}
    problem = solver.build_problem([[0, 1], [0, 0]], **floor)
    near = layout_of(problem, np.random.default_rng(0)).graph.near
    lengths = np.take_along_axis(distance, near.astype(int), axis=1)
    assert np.array_equal(lengths, np.sort(distance)[:, : near.shape[1]])


def test_one_one_way_route_is_seen_on_a_large_floor():
    distance = grid(20, 20)
    assert graph.is_symmetric(distance)
    distance[391, 3] += 1
    assert not graph.is_symmetric(distance)
