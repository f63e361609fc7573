import json
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import highspy
import numpy as np
import psutil
import pytest
from scipy.sparse import csc_array

from benchmarks import stalls
from benchmarks.blocks import partly_fixed
from benchmarks.instances import FOLDER, table
from qapnet import solver
from qapnet.solver.blocks.highs import minimise
from qapnet.solver.blocks.programme import Programme
from qapnet.solver.blocks.search import Features, choose
from tests import block_oracle as oracle

EXAMPLE = Path(__file__).parents[3] / "examples" / "blocks.json"
OPTIONS = {"seed": 0, "time_budget_s": 120, "max_iterations": 150_000}


def instance(name, folder=""):
    return json.loads((FOLDER / "blocks" / folder / f"{name}.json").read_text())


@pytest.mark.parametrize("seed", range(30))
def test_a_problem_cut_from_a_layout_gets_a_valid_one_that_is_no_worse(seed):
    (request, source), streamed = oracle.cut_problem(seed), []
    assert not list(oracle.faults(request, source))
    threads = 1 + (seed % 5 == 0)
    options = OPTIONS | {"max_iterations": 400_000, "threads": threads}
    result = solver.solve_blocks(**request, **options, on_progress=streamed.append)
    for layout in [vars(result), *streamed]:
        assert not list(oracle.faults(request, layout["rectangles"]))
        assert layout["energy"] == pytest.approx(oracle.energy(request, layout["rectangles"]))
    energies = [point["energy"] for point in result.trajectory]
    assert (energies[0], energies[-1]) == (result.initial_energy, result.energy)
    assert all(later <= earlier for earlier, later in pairwise(energies))
    assert result.energy <= oracle.energy(request, source) + 1e-6


@pytest.mark.parametrize("name", ["O8", "vC10Ra", "vC10Es", "MB12"])
def test_small_published_layouts_are_reached(known_instances, name):
    (best,) = (
        float(row["best_slicing"]) for row in table("blocks/best_known.csv") if row["name"] == name
    )
    options = OPTIONS | {"max_iterations": 2_000_000, "target_energy": 1.0005 * best}
    assert solver.solve_blocks(**instance(name), **options).stop_reason == "target_energy"


@pytest.mark.parametrize(("name", "choice"), [("MB12", 4), ("Ba12", 1)])
def test_rows_that_fit_exactly_between_fixed_blocks_are_found(known_instances, name, choice):
    request, published = partly_fixed(name, choice)
    for seed in range(3):
        options = OPTIONS | {"seed": seed, "max_iterations": 1_000_000}
        result = solver.solve_blocks(**request, **options, target_energy=1.02 * published)
        assert result.stop_reason == "target_energy"


def test_a_full_floor_gets_a_layout_from_a_short_budget(known_instances):
    request = instance("Du62")
    for seed in range(30):
        options = OPTIONS | {"seed": seed, "max_iterations": 20_000}
        result = solver.solve_blocks(**request, **options)
        assert not list(oracle.faults(request, result.rectangles))


def test_published_layouts_evaluate_to_their_stated_energies(known_instances):
    names = [path.stem for path in (FOLDER / "blocks" / "layouts").iterdir()]
    assert len(names) == 20
    for name in names:
        layout, request = instance(name, "layouts"), instance(name.removesuffix(".free"))
        evaluation = solver.evaluate_blocks(**request, rectangles=layout["rectangles"])
        assert (evaluation.energy, evaluation.violations) == (pytest.approx(layout["energy"]), [])


def floor_instance(name):
    return json.loads((FOLDER / "floors" / f"{name}.json").read_text())


@pytest.mark.parametrize("seed", range(2))
def test_real_floors_get_valid_layouts_near_the_best_found(known_instances, seed):
    for row in table("floors/best_found.csv"):
        request, is_factory = floor_instance(row["name"]), "factory" in row["name"]
        target = float(row["best_found"]) * (1.08 if is_factory else 2)
        options = OPTIONS | {"seed": seed, "max_iterations": 1_000_000 if is_factory else 6_000_000}
        result = solver.solve_blocks(**request, **options, target_energy=target)
        assert result.stop_reason == "target_energy", row["name"]
        assert not list(oracle.faults(request, result.rectangles))


@pytest.mark.parametrize("seed", range(8))
def test_clearances_and_an_origin_are_kept(seed):
    request, _ = oracle.cut_problem(seed + 1, spare=0.5)
    side, rng = max(request["floor"].values()), np.random.default_rng(seed)
    corner = {"x": -3 * side, "y": 1000 * side}
    request["floor"] |= corner
    for block in request["blocks"]:
        block |= {axis: block[axis] + corner[axis] for axis in "xy" if axis in block}
        block |= (
            {"clearance": rng.uniform(0, side / 40)} if len(block) > 3 or "area" in block else {}
        )
    result = solver.solve_blocks(**request, **OPTIONS)
    assert not list(oracle.faults(request, result.rectangles))
    assert result.energy == pytest.approx(oracle.energy(request, result.rectangles))
    again = solver.solve_blocks(**request, max_iterations=0, initial_rectangles=result.rectangles)
    assert again.energy <= result.energy + 1e-9 * abs(result.energy)


def test_a_gap_is_measured_along_an_axis_and_a_door_may_keep_one():
    blocks = [{"name": name, "width": 1, "height": 1} for name in "ab"]
    blocks += [{"name": "door", "x": 0, "y": 2, "clearance": 1.5}]
    layout = [each | {"x": at, "y": at} for each, at in zip(blocks, (0, 1.8), strict=False)]
    request = {"floor": {"width": 9, "height": 9}, "blocks": blocks, "min_gap": 1, "F": np.eye(3)}
    broken = solver.evaluate_blocks(**request, rectangles=layout).violations
    assert [(each["rule"], each["facilities"]) for each in broken] == [
        ("min_gap", ["a", "b"]),
        ("clearance", ["a", "door"]),
    ]


def test_two_thousand_columns():
    columns = [
        {
            "name": f"Column {k}",
            "x": 10 * (k % 50) + 5,
            "y": 10 * (k // 50) + 5,
            "width": 0.5,
            "height": 0.5,
        }
        for k in range(2000)
    ]
    blocks = [{"name": str(k), "area": 60 + 3 * k} for k in range(20)]
    flows = [{"from": k, "to": k + 1, "amount": 1} for k in range(19)]
    request = {"floor": {"width": 500, "height": 400}, "blocks": blocks + columns, "flows": flows}
    result = solver.solve_blocks(**request, **OPTIONS | {"max_iterations": 1_000_000})
    assert solver.evaluate_blocks(**request, rectangles=result.rectangles).violations == []
    assert result.energy < 19 * 12
    with pytest.raises(solver.ProblemError, match="up to 2000 more"):
        solver.build_blocks(
            **request | {"blocks": [*blocks, *columns, {"name": "Door", "x": 0, "y": 0}]}
        )


def test_two_hundred_blocks():
    request, source = oracle.cut_problem(1, most=200, fewest=199)
    assert len(request["blocks"]) >= 200
    result = solver.solve_blocks(**request, **OPTIONS | {"max_iterations": 500_000})
    assert not list(oracle.faults(request, result.rectangles))
    assert result.energy < 0.9 * oracle.energy(request, source)


def test_a_seed_and_an_iteration_limit_repeat_the_run():
    request, _ = oracle.cut_problem(1)
    first, again = (solver.solve_blocks(**request, **OPTIONS) for _ in range(2))
    assert (first.stop_reason, first.rectangles) == ("max_iterations", again.rectangles)


def test_a_valid_start_is_never_beaten_by_a_worse_result():
    request, _ = oracle.cut_problem(2)
    good = solver.solve_blocks(**request, **OPTIONS)
    options = OPTIONS | {"max_iterations": 0, "initial_rectangles": good.rectangles[::-1]}
    result = solver.solve_blocks(**request, **options)
    assert (result.initial_energy, result.warnings) == (good.energy, [])
    assert result.energy <= good.energy


def test_a_start_that_breaks_a_rule_is_said_to():
    request, layout = oracle.cut_problem(2)
    heap = [each | {"x": 0, "y": 0} for each in layout]
    result = solver.solve_blocks(**request, **OPTIONS, initial_rectangles=heap)
    assert [each["code"] for each in result.warnings] == ["start_breaks_rules"]
    assert not list(oracle.faults(request, result.rectangles))


def test_cancelling_returns_the_best_so_far():
    cancel = threading.Event()
    result = solver.solve_blocks(
        **oracle.cut_problem(3)[0],
        time_budget_s=5,
        cancel=cancel,
        on_progress=lambda _: cancel.set(),
    )
    assert result.stop_reason == "shutdown"


def test_no_layout_is_not_called_infeasible_without_a_proof():
    blocks = [{"name": str(k), "width": 2.6, "height": 2.6} for k in range(13)]
    with pytest.raises(solver.ProblemError) as refusal:
        solver.solve_blocks(np.eye(13), floor={"width": 10, "height": 10}, blocks=blocks, **OPTIONS)
    assert refusal.value.code == "no_feasible_layout"


def test_the_worked_example():
    request = json.loads(EXAMPLE.read_text())
    result = solver.solve_blocks(**request, **OPTIONS)
    assert not list(oracle.faults(request | {"separations": []}, result.rectangles))
    assert solver.evaluate_blocks(**request, rectangles=result.rectangles).violations == []
    longer = solver.solve_blocks(**request, **OPTIONS | {"max_iterations": 1_000_000})
    assert result.energy < min(1.01 * longer.energy, 21_700)  # the best seen is 21,621


def test_the_kept_layouts_are_valid_and_under_the_listed_values(known_instances):
    listed = {row["name"]: float(row["best_slicing"]) for row in table("blocks/best_known.csv")}
    paths = list((EXAMPLE.parents[1] / "benchmarks" / "layouts").glob("*.json"))
    assert paths
    for path in paths:
        request, layout = instance(path.stem), json.loads(path.read_text())
        assert not list(oracle.faults(request, layout["rectangles"]))
        assert layout["energy"] == pytest.approx(oracle.energy(request, layout["rectangles"]))
        assert layout["energy"] < listed[path.stem]


def test_a_linear_programme_ends_when_it_is_told_to():
    request = stalls.sketched_blocks(np.random.default_rng(0), 60)[1]
    start = request.pop("initial_rectangles")
    del request["time_budget_s"]
    problem = solver.build_blocks(**request)
    sketch = solver.read_plan(problem, start, "start").rectangles
    programme = Programme(problem, sketch)
    assert programme.solved(lambda: None) is not None
    assert programme.solved(lambda: "shutdown") is None


def test_no_programme_is_begun_for_more_separations_than_the_budget_allows(monkeypatch):
    monkeypatch.delattr("qapnet.solver.blocks.run.Programme")
    request = stalls.separated_blocks(np.random.default_rng(0), 120)[1]
    result = solver.solve_blocks(**request | {"time_budget_s": 60}, max_iterations=300_000, seed=0)
    assert len(result.rectangles) == 120


@pytest.mark.parametrize("is_callers_first", [False, True])
def test_highs_takes_one_core_and_works_beside_a_callers_own(is_callers_first):
    """In a thread for which HiGHS has no pool yet."""

    def callers_own():
        own = highspy.Highs()
        own.setOptionValue("threads", 2)
        return own.run()

    def solve():
        if is_callers_first:
            callers_own()
        before, during = psutil.Process().num_threads(), []
        ones, matrix = np.ones(2000), csc_array(2 * np.eye(2000))

        def note():
            during.append(psutil.Process().num_threads())

        best = minimise(ones, matrix, 3 * ones, 0 * ones, 9 * ones, note)
        return set(best), max(during) <= before + 1, callers_own()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve).result() == ({1.5}, True, highspy.HighsStatus.kOk)


@pytest.mark.parametrize(
    ("features", "stages"),
    [
        ({}, ["overlap", "reheating"]),
        ({"sweeps": 10**6}, ["slicing", "overlap", "exact_fits", "reheating"]),
        ({"free": 8}, ["slicing", "overlap", "exact_fits", "reheating"]),
        ({"sweeps": 10**6, "fixed": 9}, ["overlap", "exact_fits", "reheating"]),
        ({"sweeps": 10**6, "has_tree": False}, ["overlap", "exact_fits", "reheating"]),
        ({"fill": 0.97, "fixed": 9}, ["slicing", "overlap", "reheating"]),
        ({"fill": 1, "is_full": True}, ["slicing"]),
        ({"fill": 1, "is_full": True, "has_rigid": True, "free": 61}, ["slicing"]),
        (
            {"fill": 1, "is_full": True, "has_rigid": True},
            ["enumeration", "slicing", "enumeration_if_best", "slicing"],
        ),
        (
            {"fill": 1, "is_full": True, "has_rigid": True, "has_tree": False},
            ["enumeration", "overlap", "reheating"],
        ),
    ],
)
def test_the_choice_of_stages(features, stages):
    plain = {"free": 20, "fixed": 0, "fill": 0.8, "sweeps": 10_000}
    names, ends = zip(*choose(Features(**plain | features)), strict=True)
    assert list(names) == stages
    assert list(ends) == sorted(ends)
    assert ends[-1] == 1


@pytest.mark.parametrize(("seed", "count"), [(5, 120), (14, 240), (9, 280)])
def test_many_blocks_get_a_layout_from_a_short_budget(seed, count):
    request, source = oracle.cut_problem(seed, fewest=count, most=count + 1, spare=0.25)
    result = solver.solve_blocks(**request, **OPTIONS | {"max_iterations": 500_000})
    assert not list(oracle.faults(request, result.rectangles))
    assert result.energy < 0.9 * oracle.energy(request, source)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_unit_of_the_flows_changes_no_layout(scale):
    request, _ = oracle.cut_problem(1)
    plain = solver.solve_blocks(**request, **OPTIONS)
    scaled = solver.solve_blocks(**request | {"F": scale * np.array(request["F"])}, **OPTIONS)
    assert scaled.rectangles == plain.rectangles
