"""Made-up files in forms that planners keep. Each folder's expected.json says what must happen."""

import json
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from qapnet.service import cli

CASES = sorted((Path(__file__).parent / "cases").iterdir())


def run(*arguments):
    return CliRunner().invoke(cli.main, arguments, catch_exceptions=False)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_it_is_solved_or_refused_with_its_cause(case, monkeypatch, tmp_path):
    expected = json.loads((case / "expected.json").read_text())
    monkeypatch.chdir(shutil.copytree(case, tmp_path / "case"))
    right = f"Energy       {expected.get('energy')}\n"
    options = [
        *expected.get("options", ()),
        *(f"--column={k}" for k in expected.get("columns", ())),
    ]
    done = run(*expected["args"])
    if right not in done.stdout:
        pattern = expected.get("pattern", "--column" if "columns" in expected else None)
        assert pattern, done.output
        assert done.exit_code == 1, done.output
        assert re.search(pattern, done.stderr.partition("Error:")[2]), done.stderr
    if options:
        done = run(*expected["args"], *options)
        assert right in done.stdout, done.output
