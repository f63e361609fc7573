import csv
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

from benchmarks.servers import endless
from qapnet import solver
from qapnet.service import cli
from qapnet.service.contract import validation

EXAMPLES = Path(__file__).parents[3] / "examples"
TABLES = ["--flow", EXAMPLES / "flow.csv", "--coordinates", EXAMPLES / "bays.csv"]
HOSTILE = ["=cmd|'/c calc'!A1", "\x1b[2J[bold]<img src=x>&\x00"]


def run(*arguments):
    return CliRunner().invoke(cli.main, list(map(str, arguments)), catch_exceptions=False)


def test_help_does_not_load_numba():
    command = [sys.executable, "-X", "importtime", "-m", "qapnet", "solve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--time-budget-s" in done.stdout
    assert "click" in done.stderr
    assert "numba" not in done.stderr


def test_the_lists_of_dynamics_agree(client):
    assert set(cli.DYNAMICS) == set(solver.DYNAMICS)
    assert all(f"<option>{name}</option>" in client.get("/").text for name in solver.DYNAMICS)


def test_json_is_the_services_answer(client):
    path = EXAMPLES / "machine_shop.json"
    printed = json.loads(run("solve", path, "--dynamic", "steepest", "--seed", 3, "--json").stdout)
    served = client.post(
        "/solve", json=json.loads(path.read_text()) | {"dynamic": "steepest", "seed": 3}
    ).json
    for answer in (printed, served):
        del answer["elapsed_s"], answer["trajectory"]
    assert printed == served


@pytest.mark.parametrize("suffix", [".csv", ".sln", ".json", ".xlsx"])
def test_what_solve_writes_evaluate_reads(tmp_path, suffix):
    path = tmp_path / f"layout{suffix}"
    solved = json.loads(run("solve", *TABLES, "--dynamic", "steepest", "--json", "-o", path).stdout)
    evaluated = json.loads(run("evaluate", *TABLES, "--solution", path, "--json").stdout)
    assert (evaluated["energy"], evaluated["assignment"], evaluated["warnings"]) == (
        solved["energy"],
        solved["assignment"],
        [],
    )
    assert "Raw store" in run("evaluate", *TABLES, "--solution", path).stdout
    again = run("solve", *TABLES, "--current", path, "--max-moves", 0)
    assert "Saving       0 (0.0%)" in again.stdout


def test_an_inverted_solution_is_reported(tmp_path):
    (problem := tmp_path / "p.dat").write_text("3\n0 1 0\n0 0 0\n0 0 0\n0 2 3\n4 0 5\n6 7 0\n")
    (solution := tmp_path / "p.sln").write_text("3 6\n2 3 1\n")
    result = run("evaluate", problem, "--solution", solution)
    assert "only when inverted" in result.stderr
    assert "Energy       6" in result.stdout


def test_names_stay_text_everywhere(tmp_path):
    (path := tmp_path / "p.json").write_text(
        json.dumps({"F": [[0, 1], [0, 0]], "D": [[0, 1], [1, 0]], "facilities": HOSTILE})
    )
    table, picture, book = (tmp_path / f"out.{kind}" for kind in ("csv", "svg", "xlsx"))
    printed = run("solve", path, "-o", table, "-o", picture, "-o", book).stdout
    cell = openpyxl.load_workbook(book)["Layout"]["A2"]
    assert (cell.value, cell.data_type) == (HOSTILE[0], "s")
    assert "\\x1b[2J[bold]<img src=x>&\\x00" in printed
    assert list(csv.reader(table.read_text("utf-8-sig").splitlines()))[1][0] == "'" + HOSTILE[0]
    elements = list(ElementTree.parse(picture).iter())
    assert {each.tag.split("}")[1] for each in elements} == {
        "svg",
        "title",
        "rect",
        "g",
        "path",
        "text",
    }
    assert any("<img src=x>&" in (each.text or "") for each in elements)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve"], "Give a FILE"),
        (["solve", "missing.dat"], "does not exist"),
        (["solve", EXAMPLES / "flow.csv"], "give single tables as flow and distance"),
        (["solve", *TABLES[:2]], "distance table"),
        (["solve", *TABLES, "--time-budget-s", -1], "time_budget_s must be greater than 0"),
        (["solve", *TABLES, "-o", "plan.pdf"], ".svg"),
        (["solve", *TABLES, "-o", EXAMPLES / "flow.csv"], "is an input"),
    ],
)
def test_errors_are_clear(arguments, words):
    result = run(*arguments)
    assert result.exit_code != 0
    assert words in result.stderr


def test_a_bad_setting_stops_the_start(monkeypatch):
    monkeypatch.setenv("QAPNET_CORES", "many")
    result = run("serve")
    assert result.exit_code == 1
    assert "QAPNET_CORES" in result.stderr


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best(tmp_path):
    (path := tmp_path / "p.json").write_text(json.dumps(endless(100)))
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "qapnet", "solve", path, "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while b"energy" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert (process.returncode, answer["stop_reason"]) == (0, "shutdown")
    assert sorted(answer["permutation"]) == list(range(30))


@pytest.mark.parametrize("command", ["solve", "evaluate"])
def test_a_request_is_validated_and_built_once(tmp_path, command):
    request = {"F": [[0, 1], [0, 0]], "D": [[0, 1], [2, 0]], "max_moves": 0}
    (path := tmp_path / "p.json").write_text(json.dumps(request))
    (today := tmp_path / "today.sln").write_text("2 2\n2 1\n")
    layout = ["--solution", today] if command == "evaluate" else []
    with (
        patch.object(solver, "build_problem", wraps=solver.build_problem) as build,
        patch.object(validation, "refuse_oversize", wraps=validation.refuse_oversize) as validate,
    ):
        answer = json.loads(run(command, path, "--current", today, "--json", *layout).stdout)
    assert (build.call_count, validate.call_count) == (1, 1)
    assert (answer["energy"], answer["current_energy"]) == (2, 2)


def test_a_hash_in_a_files_name_is_told_from_a_range(tmp_path):
    (path := tmp_path / "plan#2.csv").write_text("0,1\n0,0\n\n0,5\n7,0\n")
    done = run("solve", "--flow", f"{path}#A1:B2", "--distance", f"{path}#4:5", "--json")
    assert json.loads(done.stdout)["energy"] == 5


def test_the_example_workbook_reads_without_a_warning():
    answer = json.loads(run("solve", EXAMPLES / "plant.xlsx", "--json").stdout)
    assert (answer["warnings"], len(answer["moves"])) == ([], 6)


@pytest.mark.parametrize(
    ("options", "words"), [("", "proved best"), ("--dynamic steepest", "no layout is lower by")]
)
def test_the_command_says_how_good_the_answer_is(options, words):
    example = Path(__file__).parents[3] / "examples" / "hospital.json"
    arguments = f"--no-bound --seed 1 --time-budget-s 60 {options}".split()
    assert words in CliRunner().invoke(cli.main, ["solve", str(example), *arguments]).stdout
