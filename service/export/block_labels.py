"""The names on a plan of blocks."""

import textwrap
from xml.etree.ElementTree import Element

import numpy as np

from qapnet.service.export.labels import fitted
from qapnet.service.export.sheet import draw_lines
from qapnet.service.export.svg import add
from qapnet.solver import Array

FONT_SIZES, LETTER_SHARE = (14, 12, 10, 8), 0.6
LONGEST_POINT_NAME = 14


def label_block(labels: Element, name: str, centre: Array, size: Array) -> None:
    """In the largest type that holds whole words, and upright if only that fits."""
    for font in FONT_SIZES:
        for is_turned, (width, height) in enumerate((size, size[::-1])):
            letters, rows = int((width - 4) / (LETTER_SHARE * font)), int(height / (1.1 * font))
            lines = textwrap.wrap(name, max(letters, 1), break_long_words=False)
            if len(lines) <= rows and all(len(line) <= letters for line in lines):
                return write(labels, lines, centre, font, bool(is_turned))
    letters = max(int(size.max() / (LETTER_SHARE * font)), 3)
    return write(labels, fitted(name, letters, 1), centre, font, size[1] > size[0])


def write(labels: Element, lines: list[str], centre: Array, font: int, is_turned: bool) -> None:
    if is_turned:
        labels = add(labels, "g", transform="rotate(-90 {:.1f} {:.1f})".format(*centre))
    draw_lines(labels, lines, centre, font)


def label_point(labels: Element, name: str, centre: Array, floor: Array) -> None:
    """On the side of the nearest wall, so that a door's name stands outside."""
    wall = int(np.concatenate([centre - floor[0], floor[1] - centre]).argmin())
    outward = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])[wall]
    write(labels, fitted(name, LONGEST_POINT_NAME, 1), centre + 16 * outward, 12, wall % 2 == 0)
