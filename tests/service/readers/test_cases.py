"""Made-up files in forms that planners keep. Each folder's expected.json says what must happen."""

import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from service import cli

CASES = sorted((Path(__file__).parent / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_it_is_solved_or_its_trouble_is_named(case, monkeypatch):
    expected = json.loads((case / "expected.json").read_text())
    monkeypatch.chdir(case)
    done = CliRunner().invoke(cli.main, expected["args"], catch_exceptions=False)
    if "columns" in expected:
        assert f"Energy       {expected['energy']}\n" in done.stdout or (
            done.exit_code == 1 and "--column" in done.stderr
        )
        options = [f"--column={each}" for each in expected["columns"]]
        done = CliRunner().invoke(cli.main, expected["args"] + options, catch_exceptions=False)
    if "energy" in expected:
        assert f"Energy       {expected['energy']}\n" in done.stdout, done.stderr
    else:
        complaints = "".join(re.findall("^(?:Warning|Error):.*", done.stderr, re.MULTILINE))
        assert re.search(expected["pattern"], complaints), done.stderr
