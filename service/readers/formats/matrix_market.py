"""Matrix Market. SciPy's reader is not used: a damaged file can crash the process in it."""

import re
from itertools import product

from qapnet.service.readers.formats.grid import CellLimit, Grid
from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.formats.qaplib import read_numbers, without_comments

BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric)",
    re.IGNORECASE,
)


def read_matrix_market(text: str, cell_limit: CellLimit) -> Grid:
    source, limit = cell_limit.source, cell_limit.settings.max_locations
    if not (banner := BANNER.match(text)):
        raise source.error("of Matrix Market, only real matrices, general or symmetric, are read")
    form, kind, symmetry = map(str.lower, banner.groups())
    numbers = read_numbers(source, without_comments(text), r"\S+", 3 * limit * limit + 4)
    head = 2 if form == "array" else 3
    if len(numbers) < head or not all(
        isinstance(each, int) and each >= 0 for each in numbers[:head]
    ):
        raise source.error("the line of sizes is missing")
    height, width = map(int, numbers[:2])
    if max(height, width) > limit:
        cause = f"at most {limit} locations are allowed (QAPNET_MAX_LOCATIONS)"
        raise source.error(cause, code="too_large")
    body, step = numbers[head:], 2 if kind == "pattern" else 3
    if form == "array":
        places = [
            (i + 1, j + 1)
            for j, i in product(range(width), range(height))
            if symmetry == "general" or i >= j
        ]
        body, step = (
            [each for place, value in zip(places, body, strict=False) for each in (*place, value)],
            3,
        )
        is_whole = len(places) == len(numbers) - head
    else:
        is_whole = len(body) == step * numbers[2]
    if not is_whole:
        raise source.error("it has another number of entries than its line of sizes says")
    matrix: list[list[Number]] = [[0] * width for _ in range(height)]
    for start in range(0, len(body), step):
        i, j, value = (*body[start : start + step], 1)[:3]
        for row, column in {(i, j), (i, j) if symmetry == "general" else (j, i)}:
            if not (1 <= row <= height and 1 <= column <= width and row % 1 == column % 1 == 0):
                raise source.error(f"entry {start // step + 1} lies outside the matrix")
            matrix[int(row) - 1][int(column) - 1] += value
    return Grid(cell_limit.rows(matrix))
