"""CSV, TSV, and columns set apart by spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, starmap
from statistics import mode

from qapnet.service.readers.formats.grid import WIDEST_SHEET, CellLimit, Grid

DELIMITERS = "\t;|,"
SAMPLED_ROWS, SAMPLED_LENGTH = 50, 300
LITERAL = re.compile(r"\s*(\w{1,20} ?= ?)?\[[-+.\deE\s\[\];]*")
COMMENT = re.compile(r"\s*(#+|%+|//|```\w*)(\s|$)")
END_COMMENT = re.compile(r"\d[,;]?[ \t]+(#+|%+ |//) ?[^\W\d][^\"\n]*$")


def read_delimited(text: str, cell_limit: CellLimit) -> Grid:
    if LITERAL.fullmatch(text):
        text = re.sub(r"[\[\];]", " ", text)  # a matrix as NumPy or MATLAB prints it
    # Excel's own way to name the delimiter. The line stays, empty, so that rows keep their numbers.
    if declared := re.match(r'"?sep=([^\r\n"])"?[^\w\r\n]*(?=[\r\n])', text):
        text = text[declared.end() :]
    lines = (line for line in io.StringIO(text[: 2**21], newline=None) if line.strip())
    sample = [without_comment(line) for line in islice(lines, 10 * SAMPLED_ROWS)]
    sample = [line for line in sample if not COMMENT.match(line)][:SAMPLED_ROWS] or sample
    delimiter = declared[1] if declared else delimiter_of(sample)
    usual = mode([line.count(delimiter) for line in sample]) if delimiter and sample else None
    try:
        cells = cell_limit.text_rows(split(text, delimiter, usual, cell_limit))
    except csv.Error as error:
        raise cell_limit.source.error(
            f"this is not readable as CSV ({error}); check its quotes"
        ) from None
    return Grid(cells, delimiter == ",")


def without_comment(line: str) -> str:
    """One after a row of numbers, which may have a label. Elsewhere it could be part of a name."""
    if found := END_COMMENT.search(line):
        cells = re.split(r"[\s,;|]+", line[: found.start() + 1])
        if len(cells) > 2 and all(re.fullmatch(r"[-+.\deE]*", each) for each in cells[-2:]):
            return line[: found.start() + 1] + "\n"
    return line


def delimiter_of(sample: list[str]) -> str | None:
    """None for columns set apart by spaces."""
    from clevercsv import Detector  # slow to import, and JSON and workbooks do without it

    starts = (line[:SAMPLED_LENGTH].removesuffix("\n") for line in sample)
    dialect = Detector().detect("\n".join(starts), delimiters=list(DELIMITERS))
    return (dialect and dialect.delimiter) or None


def split(
    text: str, delimiter: str | None, usual: int | None, cell_limit: CellLimit
) -> Iterator[list[str]]:
    """A line that starts like a comment is one, unless it has as many cells as the others."""

    def checked(number: int, line: str) -> str:
        count = line.count(delimiter or " ")
        if count > WIDEST_SHEET * (1 if delimiter else 20):
            raise cell_limit.source.error("it has too many columns", f"line {number}", "too_large")
        return "\n" if count != usual and COMMENT.match(line) else without_comment(line)

    def batches() -> Iterator[Iterable[str]]:
        stream, number = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8"), 1
        while batch := stream.readlines(WIDEST_SHEET // 2):
            joined = "\n" + "".join(batch)
            is_plain = len(joined) < WIDEST_SHEET and not re.search(r"\s[#%/`]", joined)
            yield batch if is_plain else starmap(checked, enumerate(batch, number))
            number += len(batch)

    lines = chain.from_iterable(batches())
    if delimiter is None:
        return (line.split(maxsplit=WIDEST_SHEET) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
