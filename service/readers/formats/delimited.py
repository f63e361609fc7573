"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from service.readers.json_text import MOST_LIST_ENTRIES
from service.readers.source import Source, Style
from service.readers.table import Cell, Table, tidy
from service.replica.settings import Settings

# In order of preference: a comma may also be a decimal mark, and the others cannot.
DELIMITERS = "\t;|,"
SAMPLED_ROWS = 50
MARGIN = 100  # rows and columns for titles, labels and totals
WIDEST_SHEET = 16_384


def read_delimited(source: Source, style: Style, settings: Settings) -> Table:
    text = source.text(style)
    # Excel's own way to name the delimiter. The line stays, empty, so that rows keep their numbers.
    if declared := re.match(r'"?sep=([^\r\n"])"?[^\w\r\n]*(?=[\r\n])', text):
        text = text[declared.end() :]
    try:
        delimiter = declared[1] if declared else guess_delimiter(text)
        cells = bounded(split(text, delimiter, source), source, settings)
    except csv.Error as error:
        raise source.error(f"this is not readable as CSV ({error}); check its quotes") from None
    return Table(
        source, cells, decimal=style.decimal, usual_decimal="." if delimiter == "," else None
    )


def guess_delimiter(text: str) -> str | None:
    """The one that splits the most rows, or None for columns set apart by spaces."""
    sample = list(islice(filter(str.strip, io.StringIO(text[: 2**21], newline=None)), SAMPLED_ROWS))
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    counts = {each: sum(each in line for line in unquoted) for each in DELIMITERS}
    best = max(counts, key=counts.__getitem__)
    # A title, or a label with a comma in it, must not outvote the table's own delimiter.
    enough = (each for each in DELIMITERS if counts[each] > counts[best] / 2)
    spaced = sum(len(line.split()) > 1 for line in unquoted)
    return None if counts[best] <= spaced / 3 else next(enough, None)


def split(text: str, delimiter: str | None, source: Source) -> Iterator[list[str]]:
    def lines() -> Iterator[str]:
        for number, line in enumerate(io.StringIO(text, newline=None), 1):
            if line.count(delimiter or " ") > WIDEST_SHEET * (1 if delimiter else 20):
                raise source.error("it has too many columns", f"line {number}", "too_large")
            yield line

    if delimiter is None:
        return (line.split(maxsplit=WIDEST_SHEET) for line in lines())
    return csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)


def bounded(rows: Iterable[Iterable[Cell]], source: Source, settings: Settings) -> list[list[Cell]]:
    """Tidy rows, refused if they outgrow any table that the limits allow."""
    side = settings.max_locations + MARGIN
    room = max(side * side, 8 * MOST_LIST_ENTRIES)
    tidied: dict[str, str] = {}
    table = []
    for row in rows:
        cells = [
            cell
            if not isinstance(cell, str)
            else tidied.get(cell) or tidied.setdefault(cell, tidy(cell))
            for cell in row
        ]
        table.append(cells)
        room -= max(len(cells), 4)
        if room < 0 or len(cells) > WIDEST_SHEET:
            cause = f"it is larger than a table of {settings.max_locations} locations can be"
            raise source.error(cause, f"row {len(table)}", "too_large")
    return table
