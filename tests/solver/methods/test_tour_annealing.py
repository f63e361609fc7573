import numpy as np
import pytest

from benchmarks import warehouse
from qapnet import solver
from qapnet.solver.methods import tour_annealing
from qapnet.solver.methods.tour_annealing.parameters import Parameters
from qapnet.solver.model import routes
from tests import oracle
from tests.problems import at, layout_request, listed_request, with_tours

RACKS, N = warehouse.Racks(8, 12, 4), 360
OPTIONS = {"seed": 0, "time_budget_s": 600}
each_kind = pytest.mark.parametrize("is_shared", [False, True])


@pytest.fixture(scope="module")
def orders():
    return warehouse.made_up(N, 2000, seed=0)


@each_kind
@pytest.mark.parametrize("seed", range(70))
def test_small_problems_reach_the_optimum_or_are_refused(request, seed, is_shared):
    if seed % 3 == 1:
        request.getfixturevalue("without_matrices")
    fields = with_tours((listed_request if seed % 3 else layout_request)(seed, 6, is_shared), seed)
    truth, streamed = oracle.Layout(fields), []
    if (best := truth.optimum()) is None:
        with pytest.raises(solver.ProblemError) as refusal:
            solver.solve(**fields, time_budget_s=0.05)
        assert refusal.value.code in ("infeasible", "no_feasible_layout")
        return
    options = {"max_iterations": 60_000, "alternatives": 2, "on_progress": streamed.append}
    result = solver.solve(**fields, **OPTIONS, **options)
    for layout in [vars(result), *result.alternatives, *streamed]:
        assert truth.is_valid(layout["permutation"])
        assert layout["energy"] == pytest.approx(truth.energy(layout["permutation"]))
    assert result.energy == pytest.approx(best)
    assert result.method == "tour_annealing"


@each_kind
@pytest.mark.parametrize("seed", range(6, 26))
def test_the_running_energy_follows_the_tours(monkeypatch, seed, is_shared):
    """Orders of up to 70 stops take several vectors."""
    fields, drifts = with_tours(listed_request(seed, 70, is_shared), seed), {}
    for rule in ("fixed", "forbidden", "separations", "location_sizes", "facility_sizes"):
        fields.pop(rule, None)
    fields.pop("max_moves", None)
    if is_shared:
        fields["location_capacities"] = [70] * len(fields["coordinates"])
    recount = tour_annealing.TourAnnealer.recount

    def checked(self):
        state = self.state
        running = state.energy
        recount(self)
        drifts.setdefault(self, []).append(abs(running - state.energy) / (abs(state.energy) + 1))

    monkeypatch.setattr(tour_annealing.TourAnnealer, "recount", checked)
    monkeypatch.setattr(tour_annealing, "PARAMETERS", Parameters(length=10**9))
    solver.solve(**fields, **OPTIONS, max_iterations=20_000)
    # An annealer has no running energy before its first count.
    assert max(drift for own in drifts.values() for drift in own[1:]) < 1e-3


@each_kind
@pytest.mark.parametrize("seed", range(20))
def test_threads_keep_every_rule(monkeypatch, seed, is_shared):
    monkeypatch.setattr(tour_annealing, "PARAMETERS", Parameters(fewest_in_a_strip=2))
    fields = with_tours(listed_request(seed, 30, is_shared), seed)
    truth = oracle.Layout(fields)
    try:
        result = solver.solve(**fields, seed=seed, time_budget_s=0.1, threads=2 + seed % 2)
    except solver.ProblemError:
        pins = {"fixed": [at(*each) for each in truth.fixed]}  # with the depot's
        with pytest.raises(solver.ProblemError):
            solver.solve(**listed_request(seed, 30, is_shared) | pins, time_budget_s=0.1, seed=seed)
    else:
        assert truth.is_valid(result.permutation)
        assert result.energy == pytest.approx(truth.energy(result.permutation))


@pytest.mark.parametrize("threads", [1, 2])
def test_families_are_slotted_together_for_orders_not_seen(orders, threads):
    result = solver.solve(
        **RACKS.request(orders, N), **OPTIONS, max_iterations=400_000, threads=threads
    )
    assert result.energy == RACKS.walk(orders, result.permutation)
    later = warehouse.made_up(N, 2000, seed=1)
    assert RACKS.walk(later, result.permutation) < 0.85 * RACKS.walk(
        later, RACKS.by_demand(orders, N)
    )


def test_a_seed_repeats(orders):
    one, other = (
        solver.solve(**RACKS.request(orders, N), **OPTIONS, max_iterations=30_000) for _ in range(2)
    )
    assert one.permutation == other.permutation


def test_where_points_are_too_many_near_ones_stand_for_each_other(monkeypatch, orders):
    monkeypatch.setattr(routes, "FEWEST_BAYS", 40)
    monkeypatch.setattr(routes, "MOST_BAYS", 40)
    result = solver.solve(**RACKS.request(orders, N), **OPTIONS, max_iterations=200_000)
    assert result.energy == RACKS.walk(orders, result.permutation)
    assert result.energy < 0.9 * RACKS.walk(orders, RACKS.by_demand(orders, N))


def test_few_moves_beat_bringing_the_most_ordered_to_the_dock(orders):
    today = np.append(0, 1 + np.random.default_rng(0).permutation(384)[:N])
    plain, ideal = today.copy(), RACKS.by_demand(orders, N)
    for i in 1 + np.argsort(-np.bincount(np.concatenate(orders))[1:])[:10]:
        plain[plain == ideal[i]], plain[i] = plain[i], ideal[i]
    fields = RACKS.request(orders, N) | {"current_permutation": today, "max_moves": 20}
    result = solver.solve(**fields, **OPTIONS, max_iterations=200_000)
    assert len(result.moves) <= 20
    assert result.energy < RACKS.walk(orders, plain)


@pytest.mark.parametrize("rule", ["sizes", "shared", "free depot"])
def test_rules_keep_most_of_the_gain(orders, rule):
    fields, rng = RACKS.request(orders, N), np.random.default_rng(0)
    if rule == "sizes":
        sizes = rng.integers(1, 4, 385)
        fields |= {"location_sizes": sizes, "facility_sizes": sizes[: N + 1]}
    elif rule == "shared":
        fields["location_capacities"] = [1] + [4, 0, 0, 0] * 96
    else:
        fields |= {"fixed": None, "move_depot": True}
    result = solver.solve(**fields, **OPTIONS, max_iterations=400_000)
    assert result.energy < 0.85 * RACKS.walk(orders, RACKS.by_demand(orders, N))


@pytest.mark.parametrize("n", warehouse.SIZES)
def test_real_baskets_are_scored_as_published_and_slotted_better(known_instances, n):
    racks, (seen, unseen) = warehouse.SIZES[n], warehouse.retail(n)
    rows = warehouse.instances.table("warehouse/walks.csv")
    (listed,) = (
        each for each in rows if (each["products"], each["layout"]) == (str(n), "by_demand")
    )
    problem = solver.build_problem(**racks.request(seen, n))
    assert problem.energy(racks.by_demand(seen, n)) == int(listed["seen"])
    result = solver.solve_problem(problem, solver.Options(**OPTIONS, max_iterations=1_000_000))
    assert racks.walk(unseen, result.permutation) < 0.93 * int(listed["unseen"])
