import numpy as np
import pytest

from benchmarks import shaped
from qapnet import solver
from qapnet.solver.methods.global_placement.geometry import fitted
from qapnet.solver.methods.global_placement.legalisation import locations_for, regions_of, supply_of
from tests.problems import at, grid

OPTIONS = {"seed": 0, "time_budget_s": 120, "max_iterations": 500_000}
SIDE = 24
MESH, LINKS = shaped.request("mesh", SIDE), 2 * SIDE * (SIDE - 1)
FLOORS = {
    "square": {},
    "only D": {"coordinates": None, "D": grid(SIDE, SIDE)},
    "spare places": {"coordinates": np.indices((40, 60)).reshape(2, -1).T},
    "a hole": {
        "coordinates": [
            each for each in np.ndindex(27, 27) if not 10 <= min(each) <= max(each) < 16
        ]
    },
    "storeys": {"coordinates": list(np.ndindex(SIDE, SIDE // 2, 2))},
}


def places(points, capacities, wishes):
    supply = supply_of(regions_of(points), points, capacities)
    return locations_for(supply, wishes, np.ones(len(wishes)))


@pytest.mark.parametrize("seed", range(20))
def test_legalising_fills_no_location_past_its_capacity(seed):
    rng = np.random.default_rng(seed)
    points, capacities = rng.integers(5, size=(60, 3)) / 4, rng.integers(3, size=60).astype(float)
    wishes = rng.random((int(capacities.sum()) - seed % 3, 3)) ** 3
    assert (np.bincount(places(points, capacities, wishes), minlength=60) <= capacities).all()


def test_points_that_are_legal_stay_where_they_are():
    points = np.pad(np.indices((7, 9)).reshape(2, -1).T, ((0, 0), (0, 1))) / 8
    chosen = np.random.default_rng(0).permutation(63)[:40]
    assert np.array_equal(places(points, np.ones(63), points[chosen]), chosen)


def test_a_manhattan_floor_is_recovered_from_its_distances():
    distance, rng = grid(9, 20), np.random.default_rng(0)
    points = fitted(distance, rng.integers(180, size=(2, 1000)), rng)
    found = np.abs(points[:, None] - points).sum(axis=2)
    assert found * (distance.max() / found.max()) == pytest.approx(distance, abs=1e-6)


@pytest.mark.parametrize("floor", FLOORS)
def test_a_mesh_is_laid_out_without_folds(floor):
    """Annealing from a random start ends about 40% above one unit for each link."""
    assert solver.solve(**MESH | FLOORS[floor], **OPTIONS).energy <= 1.27 * LINKS


def test_pins_at_the_corners_turn_the_mesh_their_way():
    best = solver.solve(**MESH, **OPTIONS)
    assert best.energy == LINKS
    corners = [0, SIDE - 1, SIDE * SIDE - 1, SIDE * (SIDE - 1)]
    pins = [at(best.permutation.index(corners[k - 1]), corners[k]) for k in range(4)]
    assert solver.solve(**MESH, fixed=pins, **OPTIONS).energy <= 1.05 * LINKS


def test_a_mesh_is_cut_into_compact_shared_locations():
    """Square blocks cut 240 links. Annealing from a random start cuts about 320."""
    halls = {"coordinates": list(np.ndindex(6, 6)), "location_capacities": [16] * 36}
    assert solver.solve(**MESH | halls, **OPTIONS).energy <= 280


def test_a_chain_on_a_line_is_straightened():
    order = np.random.default_rng(0).permutation(3000)
    line = {"routings": [{"steps": order}], "coordinates": [[k, 0] for k in range(3000)]}
    assert solver.solve(**line, **OPTIONS).energy <= 1.1 * 2999


def test_a_large_run_can_be_repeated():
    request = shaped.request("lines", 48)
    first, again = (solver.solve(**request, **OPTIONS | {"max_iterations": 100_000}) for _ in "ab")
    assert (first.method, first.permutation) == ("sparse_annealing", again.permutation)


def test_the_few_best_moves_are_found_among_thousands():
    """Ten pairs of facilities have been exchanged in a perfect layout, and twenty may move."""
    side, today = 60, np.arange(3600)
    ends = [
        (k, k + step)
        for k in range(3600)
        for step in (1, side)
        if k + step < 3600 and (step > 1 or (k + 1) % side)
    ]
    pairs = np.random.default_rng(0).permutation(3600)[:20].reshape(10, 2)
    today[pairs] = pairs[:, ::-1]
    result = solver.solve(
        flows=[{"from": a, "to": b, "amount": 1} for a, b in ends],
        coordinates=list(np.ndindex(side, side)),
        current_permutation=today,
        max_moves=20,
        **OPTIONS,
    )
    assert result.energy == len(ends)


def test_todays_layout_is_mended_where_that_beats_a_new_one():
    """A few facilities stand wrongly. A new layout would pay for moving nearly all."""
    request = shaped.request("cells", 48)
    good = solver.solve(**request, **OPTIONS)
    today, strays = np.array(good.permutation), np.arange(200)
    today[strays] = today[np.roll(strays, 1)]
    result = solver.solve(**request, current_permutation=today, move_costs=100, **OPTIONS)
    assert result.energy < 1.05 * (good.energy + 200 * 100)
