"""Ordinary plants on which a search from a random layout ends far off, or finds none."""

import re

import numpy as np
import pytest

from benchmarks import cliffs, generated, shaped
from qapnet import solver
from qapnet.solver.methods.sparse_annealing.parameters import LIMITS
from tests import oracle

OPTIONS = {"seed": 0, "time_budget_s": 120, "max_iterations": 200_000}


def floor(count, width, x=0):
    return [[x + k % width, k // width] for k in range(count)]


def chain(n):
    flows = [{"from": i, "to": i + 1, "amount": 5} for i in range(n - 1)]
    return {"facilities": [f"F{i}" for i in range(n)], "flows": flows}


def routes(n):
    return cliffs.flows("routes", n, np.random.default_rng(0))


@pytest.mark.parametrize(("n", "places", "width"), [(60, 100, 10), (500, 1056, 32)])
def test_a_plant_that_fits_one_hall_stays_in_one(n, places, width):
    halls = floor(places, width) + floor(places, width, x=200)
    result = solver.solve(**routes(n), coordinates=halls, **OPTIONS)
    assert len({k < places for k in result.permutation}) == 1


def test_thinly_scattered_spare_places_do_no_harm():
    hall = np.array(floor(1600, 100))
    spare = np.random.default_rng(0).uniform(-300, 400, (20_000, 2)).round()
    alone = solver.solve(**routes(1500), coordinates=hall, **OPTIONS)
    among = solver.solve(**routes(1500), coordinates=np.vstack([hall, spare]), **OPTIONS)
    assert among.energy < 1.2 * alone.energy


@pytest.mark.parametrize("is_pinned", [False, True])
@pytest.mark.parametrize("n", [2000, 30_000])
def test_picks_from_one_dock_are_sorted_from_the_start(n, is_pinned):
    picks = 1 + (1000 * np.random.default_rng(0).random(n - 1) ** 4).astype(int)
    flows = [{"from": 0, "to": i, "amount": k} for i, k in enumerate(picks.tolist(), 1)]
    side = int(n**0.5) + 1
    places = np.array(floor(side**2, side))
    fixed = [{"facility": 0, "location": 0}] if is_pinned else []
    ways = np.sort(np.abs(places - (0 if is_pinned else side // 2)).sum(axis=1))[1:n]
    request = chain(n) | {"flows": flows, "coordinates": places, "fixed": fixed}
    result = solver.solve(**request, **OPTIONS | {"max_iterations": 1000})
    assert result.initial_energy < 1.1 * (np.sort(picks)[::-1] @ ways)


@pytest.mark.parametrize(("lines", "length", "side"), [(1, 60, 15), (15, 20, 20)])
@pytest.mark.parametrize("dynamic", ["auto", "anneal"])
def test_lines_whose_machines_must_be_neighbours(lines, length, side, dynamic):
    n = lines * length
    rules = [{"a": i, "b": i + 1, "max_distance": 1} for i in range(n - 1) if (i + 1) % length]
    request = chain(n) | {"coordinates": floor(side**2, side), "separations": rules}
    result = solver.solve(**request, **OPTIONS | {"max_iterations": 2000}, dynamic=dynamic)
    assert oracle.Layout(request).is_valid(result.permutation)
    assert result.energy <= 1.15 * 5 * (n - 1)


def test_a_random_layout_of_today_with_cheap_moves_is_given_up():
    request = chain(3000) | {"coordinates": floor(3600, 60)}
    today = np.random.default_rng(0).permutation(3600)[:3000]
    options = OPTIONS | {"max_iterations": 2000}
    result = solver.solve(**request, current_permutation=today, move_costs=0.01, **options)
    assert result.energy < 1.15 * 5 * 2999


@pytest.mark.parametrize("has_aisles", [False, True])
def test_rules_hold_on_the_patches_of_the_floor_that_are_searched(has_aisles, monkeypatch):
    request = shaped.request("cells", 50)
    request = shaped.with_aisles_and_sizes(request) if has_aisles else request
    m, kept = len(request["coordinates"]), 400
    request |= routes(kept) | {"facility_sizes": [1] * kept, "location_sizes": [1] * m}
    request.pop("routings", None)
    request["fixed"] = [{"facility": 0, "location": m - 1}]
    request["forbidden"] = [{"facility": 1, "location": k} for k in range(m // 2, m)]
    monkeypatch.setitem(vars(LIMITS), "work_a_place", 10**9)
    result = solver.solve(**request, **OPTIONS)
    judged = solver.evaluate(**request, permutation=result.permutation)
    assert (judged.violations, judged.energy) == ([], result.energy)
    assert result.energy < 0.95 * result.initial_energy


def test_a_budget_that_is_too_short_is_named_with_one_that_would_do():
    flow, distance = generated.dense(600, 600, 0)
    (warning,) = solver.solve(flow, distance, time_budget_s=0.001).warnings
    assert warning["code"] == "budget_too_short"
    enough = float(re.search(r"Allow about (\S+) s", warning["detail"])[1])
    # By iterations, so that the machine's speed plays no part.
    result = solver.solve(flow, distance, **OPTIONS | {"max_iterations": int(enough * 1e6)})
    assert result.method in ("annealing", "memetic")
    assert result.warnings == []
