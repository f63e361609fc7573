"""The manual, as far as a program can check it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

from benchmarks.servers import free_port
from qapnet.service.contract.parts import ASSUMPTIONS
from qapnet.service.readers.source import WarningCode

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]


def test_every_note_of_the_readers_is_explained():
    section = (ROOT / "docs/files.md").read_text().split("## Notes")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.+?) \|", section, re.MULTILINE)[1:]
    assert sorted(re.findall(r"\w+", " ".join(cells))) == sorted(get_args(WarningCode))


def test_every_assumption_is_explained():
    text = (ROOT / "docs/files.md").read_text()
    assert [each for each in ASSUMPTIONS if f"{each}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in anchors, path


@pytest.mark.parametrize(
    "page", sorted(ROOT.glob("docs/tutorials/*.md")), ids=lambda page: page.stem
)
def test_a_tutorials_commands_run_and_write_what_they_name(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    port, text = str(free_port()), page.read_text()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "QAPNET_PORT": port}
    shell, python = (
        "".join(re.findall(f"```{k}\n(.*?)```", text, re.DOTALL)) for k in ("sh", "python")
    )
    # The trap ends a service that a failed command has left running.
    shell = "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n" + shell.replace(":8000", f":{port}")
    for command in (["bash", "-ec", shell], [sys.executable, "-c", python]):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
    written = re.findall(r"(?:--output|\s>) (\w+\.\w+)", shell)
    assert written
    assert all((tmp_path / name).stat().st_size for name in written)
