import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from benchmarks import stalls
from qapnet import solver
from qapnet.solver.kernels.allowed import AllowedPlaces
from qapnet.solver.running.budget import Budget
from qapnet.solver.search.bipartite import HallViolator, match
from tests.problems import at


def random_places(rng, n, m):
    """Pins, sizes and bans, and the same as a table."""
    pins = np.where(rng.random(n) < rng.choice([0, 0.1]), rng.integers(m, size=n), -1)
    needs, offers = rng.integers(rng.integers(1, 4), size=n), rng.integers(1, 4, m)
    is_banned = rng.random((n, m)) > rng.choice([1, rng.uniform(1, 8) / m])
    table = (needs[:, None] <= offers) & ~is_banned
    table &= (pins[:, None] < 0) | (pins[:, None] == np.arange(m))
    return AllowedPlaces.of(pins, needs, offers, np.array(is_banned.nonzero())), table


@pytest.mark.parametrize("seed", range(60))
def test_the_lists_say_what_the_table_does(seed):
    rng = np.random.default_rng(seed)
    (lists, table), places = random_places(rng, 12, 9), rng.integers(9, size=12)
    assert np.array_equal(lists.table(), table)
    assert np.array_equal([lists.row(i) for i in range(12)], table)
    assert np.array_equal(lists.holds(places), table[range(12), places])
    assert np.array_equal(lists.counts(), table.sum(axis=1))
    assert np.array_equal(lists.only_places(), np.where(table.sum(1) == 1, table.argmax(1), -1))
    assert np.array_equal(lists.take(np.array([7, 2])).open_to_any(), table[7] | table[2])


@pytest.mark.parametrize("seed", range(200))
def test_it_finds_a_matching_or_shows_that_there_is_none(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 40))
    m = n + int(rng.integers(3))
    lists, allowed = random_places(rng, n, m)
    home = rng.permutation(m)[:n] if seed % 2 else np.full(n, -1)
    if allowed[linear_sum_assignment(~allowed)].all():
        places = match(lists, home, rng, Budget(60))
        assert len(set(places)) == n
        assert allowed[np.arange(n), places].all()
    else:
        with pytest.raises(HallViolator) as witness:
            match(lists, home, rng, Budget(60))
        crowd = witness.value.facilities
        assert allowed[crowd].any(axis=0).sum() == len(crowd) - 1


def test_those_in_nobodys_way_stay_at_home():
    allowed = solver.build_problem(np.eye(6), np.eye(6), fixed=[at(0, 1)]).allowed
    places = match(allowed, np.arange(6), np.random.default_rng(0), Budget(60))
    assert places.tolist() == [1, 0, 2, 3, 4, 5]


def test_thousands_who_have_outgrown_their_homes_need_no_path():
    rng, n = np.random.default_rng(0), 20_000
    needs, offers = (rng.random(n) < 0.1).astype(int), (rng.random(n) < 0.2).astype(int)
    allowed, budget = (
        AllowedPlaces.of(np.full(n, -1), needs, offers, np.zeros((2, 0), int)),
        Budget(60),
    )
    places = match(allowed, np.arange(n), rng, budget)
    assert (allowed.holds(places).all(), len(set(places)), budget.work) == (True, n, 0)
    assert (places != np.arange(n)).sum() == 2 * (needs > offers).sum()


@pytest.mark.parametrize("n", [500, 2000])
def test_sizes_that_fit_closely_are_matched(n):
    request = stalls.close_sizes(np.random.default_rng(n), n)[1]
    places = solver.solve(**request, max_iterations=0).permutation
    assert [request["location_sizes"][k] for k in places] == request["facility_sizes"]


def test_the_search_for_the_fewest_moves_heeds_the_budget():
    request = stalls.close_sizes(np.random.default_rng(0), 1500)[1]
    with pytest.raises(solver.ProblemError, match="loosen max_moves") as refusal:
        solver.solve(**request, current_permutation=range(1500), max_moves=5, time_budget_s=1e-6)
    assert refusal.value.code == "no_feasible_layout"
