"""Each `format_*` folder was written by the release of that format, and is never edited."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import qapnet
from qapnet.service import cli
from tests.compatibility.surface import surface

HERE = Path(__file__).parent
CASES = [path.parent for path in sorted(HERE.glob("format_*/*/request.json"))]
LAYOUTS = sorted([*HERE.glob("format_*/*/layout.*"), *HERE.glob("format_*/*/result.json")])
PROBLEMS = {
    "request.json": "request.json",
    "blocks.json": "blocks.json",
    "plant.xlsx": "plant.xlsx",
    "site.dxf": "--routings routes.csv --blocks departments.csv --floor site.dxf",
}
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def saved(case):
    return [json.loads((case / name).read_bytes()) for name in ("request.json", "result.json")]


def test_nothing_that_was_released_is_gone():
    released = set((HERE / "released.txt").read_text().splitlines())
    assert {"route POST /solve", "flag solve --flow", "python solve"} <= released
    assert sorted(released - surface()) == []


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda path: str(path.relative_to(HERE)))
def test_a_saved_layout_opens_to_the_same_energy(layout, monkeypatch):
    monkeypatch.chdir(layout.parent)
    name = next(each for each in PROBLEMS if Path(each).exists())
    arguments = ["evaluate", *PROBLEMS[name].split(), "--solution", layout.name, "--json"]
    answer = json.loads(CliRunner().invoke(cli.main, arguments).stdout)
    result = json.loads(Path("result.json").read_bytes())
    assert answer["violations"] == []
    if "rectangles" in result:
        assert answer["energy"] == pytest.approx(result["energy"], rel=1e-9)
    else:
        assert answer["energy"] == result["energy"]
        assert answer["assignment"] == result.get("assignment", answer["assignment"])
    if name == "request.json":
        assert answer["warnings"] == saved(Path())[0].get("warnings", [])


@every_case
def test_a_saved_request_is_answered_with_the_same_fields(client, case):
    request, result = saved(case)
    restart = {"initial_permutation": result["permutation"], "max_iterations": 1}
    answer = client.post("/solve", json=request | restart).json
    assert answer["initial_energy"] == result["energy"]
    assert {name: type(answer[name]) for name in result} == {
        name: type(value) for name, value in result.items()
    }


@every_case
def test_a_saved_request_is_solved_in_python(case):
    request, result = saved(case)
    request.pop("warnings", None)
    request |= {"initial_permutation": result["permutation"], "max_iterations": 1}
    assert qapnet.solve(**request).initial_energy == result["energy"]
