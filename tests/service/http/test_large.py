"""Requests with no matrix, past the limit on those that have one."""

import io
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

from benchmarks import shaped
from qapnet.service import cli
from qapnet.service.app import create_app
from qapnet.service.contract.schemas import XLSX
from qapnet.service.replica.settings import Settings

PLANT, N = shaped.request("mesh", 48), 48 * 48
BRIEFLY = {"max_iterations": 100_000, "time_budget_s": 60, "seed": 0}
FILES = {
    "flow": "from,to,amount\n"
    + "".join("F{from},F{to},{amount}\n".format(**each) for each in PLANT["flows"]),
    "coordinates": "name,x,y\n" + "".join(f"B{x}-{y},{x},{y}\n" for x, y in PLANT["coordinates"]),
}


def imported(client, **files):
    parts = {part: (io.BytesIO(text.encode()), f"{part}.csv") for part, text in files.items()}
    return client.post("/import", data=parts)


def test_files_are_imported_solved_evaluated_and_exported(client):
    request = imported(client, **FILES).json
    assert (len(request["flows"]), "F" in request) == (len(PLANT["flows"]), False)
    answer = client.post("/solve", json=request | BRIEFLY).json
    assert answer["energy"] < 1.5 * len(PLANT["flows"])  # at best, each flow goes one step
    layout = request | {"permutation": answer["permutation"]}
    assert client.post("/evaluate", json=layout).json["energy"] == answer["energy"]
    plan = ElementTree.fromstring(client.post("/draw", json=layout).data)
    tiles = plan.findall("*/*[@data-locations]")
    assert sum(len(each.get("data-locations").split()) for each in tiles) == N
    book = client.post("/evaluate", json=layout, headers={"Accept": XLSX}).data
    assert openpyxl.load_workbook(io.BytesIO(book))["Layout"].max_row == N + 1


@pytest.mark.parametrize("layout", ["layout.sln", "layout.csv"])
def test_the_command_solves_and_reads_its_layout_back(tmp_path, monkeypatch, layout):
    monkeypatch.chdir(tmp_path)
    for part, text in FILES.items():
        (tmp_path / f"{part}.csv").write_text(text)
    files = ["--flow", "flow.csv", "--coordinates", "coordinates.csv"]
    solved = CliRunner().invoke(
        cli.main, ["solve", *files, "--max-iterations", "9", "--output", layout]
    )
    again = CliRunner().invoke(cli.main, ["evaluate", *files, "--solution", layout])
    (energy,) = (line for line in solved.output.splitlines() if line.startswith("Energy"))
    assert energy in again.output.splitlines()


@pytest.mark.parametrize(
    ("need", "cause"),
    [({"bound": True}, "`bound`"), ({"dynamic": "tabu"}, "a dynamic other"), ({"C": [[0]]}, "`C`")],
)
def test_what_needs_matrices_is_refused_with_the_cause(client, need, cause):
    refusal = client.post("/solve", json=PLANT | need).json
    assert (refusal["status"], refusal["code"]) == (413, "too_large")
    assert cause in refusal["detail"]
    assert "at most 2048" in refusal["detail"]


def test_a_table_of_costs_is_refused_before_it_is_unfolded(client):
    refusal = imported(client, **FILES, unit_costs="from,to,cost\nF0,F1,2\n").json
    assert (refusal["code"], "unit_costs.csv" in refusal["detail"]) == ("too_large", True)


@pytest.mark.parametrize(
    ("limits", "setting"),
    [
        ({"max_locations": 2048}, "QAPNET_MAX_LOCATIONS"),
        ({"max_sparse_locations": N - 1}, "QAPNET_MAX_SPARSE_LOCATIONS"),
        ({"max_locations": 10, "max_sparse_locations": N}, None),
    ],
)
def test_the_limit_is_the_operators(limits, setting):
    client = create_app(Settings(**limits)).test_client()
    answer = client.post("/evaluate", json=PLANT | {"permutation": list(range(N))})
    assert answer.status_code == (413 if setting else 200)
    assert not setting or f"({setting})" in answer.json["detail"]
