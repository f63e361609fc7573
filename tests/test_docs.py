"""The manual, as far as a program can check it."""

import re
from pathlib import Path
from typing import get_args

import pytest

from qapnet.service.contract.parts import ASSUMPTIONS
from qapnet.service.readers.source import WarningCode

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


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
