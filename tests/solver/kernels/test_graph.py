from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numba import njit

import solver
from solver.kernels.graph import mutual_term, new_walker, recount, rough_delta, trade_places
from solver.kernels.rules import fault_change, move_change
from solver.model.graph import graph_of, is_symmetric
from solver.model.rule_tables import rule_tables
from tests import oracle
from tests.problems import grid, layout_request, matrices


@njit
def changes(walker, a, b):
    """In the energy, the faults and the moves."""
    here, there = np.int64(walker.location_of[a]), np.int64(walker.location_of[b])
    delta = rough_delta(walker, a, b, here, there) + mutual_term(walker, a, b, here, there)
    if not walker.rules.active:
        return delta, 0, 0
    faults = fault_change(walker.rules, walker.location_of, a, b)
    return delta, faults, move_change(walker.rules, a, b, here, there)


@njit
def swap(walker, a, b):
    trade_places(walker, a, b, np.int64(walker.location_of[a]), np.int64(walker.location_of[b]))


def walker_of(model, rng):
    walker = new_walker(graph_of(model, rng), rule_tables(model), model.n, rng)
    places = rng.integers(model.m, size=model.n) if model.packing else rng.permutation(model.m)
    walker.location_of[:] = model.layout_of(places)
    recount(walker)
    return walker


@given(matrices(smallest=2), st.integers(0, 2**32))
def test_every_swaps_delta_stays_right_as_swaps_are_made(problem, seed):
    assert_deltas_are_right(solver.build_problem(*problem).model, np.random.default_rng(seed))


@pytest.mark.parametrize("axes", [2, 3])
def test_so_it_does_along_the_axes_of_a_manhattan_floor(axes):
    rng = np.random.default_rng(axes)
    points = rng.integers(3, size=(20, axes)) * 7.3
    model = solver.build_problem(rng.integers(-2, 9, (9, 9)), coordinates=points).model
    assert graph_of(model, rng).profile.shape == (20, 16)
    assert_deltas_are_right(model, rng)


@given(matrices(smallest=2), st.integers(0, 2**32))
def test_and_where_locations_are_shared(problem, seed):
    F, D, _ = problem
    assume(np.abs(F, dtype=float).sum() * np.ptp(D) < 2**61)
    model = solver.build_problem(F, D, location_capacities=[len(F)] * len(D)).model
    assert_deltas_are_right(model, np.random.default_rng(seed))


def assert_deltas_are_right(model, rng):
    F, D, C = model.flow, model.distance, model.placement
    walker, found, expected = walker_of(model, rng), [], []
    pairs = [(a, b) for a, b in combinations(range(model.neurons), 2) if a < model.n]
    for a, b in rng.choice(pairs, 4):
        layout = walker.location_of.tolist()
        before = oracle.energy(F, D, C, layout[: model.n])
        for pair in pairs:
            found.append(changes(walker, *pair)[0])
            after = oracle.energy(F, D, C, oracle.swapped(layout, *pair)[: model.n])
            expected.append(float(after - before))
        if layout[a] != layout[b]:
            swap(walker, a, b)
    size = float(np.abs(F).sum()) * np.abs(D).max() + np.abs(C, dtype=float).sum()
    # The graph's unit is some power of two.
    errors = np.abs(np.outer(2.0 ** np.arange(-20, 70), found) - expected).max(axis=1)
    assert errors.min() <= 1e-5 * size


@pytest.mark.parametrize("seed", range(60))
def test_faults_and_moves_are_counted_as_the_rules_have_them(seed):
    request, rng = layout_request(seed), np.random.default_rng(seed)
    truth, model = oracle.Layout(request), solver.build_problem(**request).model
    walker = walker_of(model, rng)
    tally = walker.tally
    for _ in range(30):
        keeps_rules = tally["faults"] == 0 and tally["moves"] <= walker.rules.max_moves
        assert keeps_rules == truth.is_valid(walker.location_of[: model.n].tolist())
        if (a := rng.integers(model.n)) != (b := rng.integers(model.m)):
            _, faults, moves = changes(walker, a, b)
            expected = tally["faults"] + faults, tally["moves"] + moves
            swap(walker, a, b)
            recount(walker)
            assert (tally["faults"], tally["moves"]) == expected


def test_each_location_lists_itself_and_then_its_nearest():
    distance = grid(10, 12)
    model = solver.build_problem([[0, 1], [0, 0]], distance).model
    near = graph_of(model, np.random.default_rng(0)).near
    lengths = np.take_along_axis(distance, near.astype(int), axis=1)
    assert np.array_equal(lengths, np.sort(distance)[:, : near.shape[1]])


def test_one_one_way_route_is_seen_on_a_large_floor():
    distance = grid(20, 20)
    assert is_symmetric(distance)
    distance[391, 3] += 1
    assert not is_symmetric(distance)
