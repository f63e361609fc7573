"""What follows the # in `plant.xlsx#Sheet!B3:H9`."""

import re

from qapnet.service.readers.formats.grid import WIDEST_SHEET, Area, Sheet, column_number
from qapnet.service.readers.source import Source
from qapnet.service.readers.tables.table import key
from qapnet.solver.wording import listing, shortened

# A side that is left out is open, as in B:D or 3:9.
RANGE = re.compile(r"\$?([a-z]{0,3})\$?([1-9][0-9]{0,8}|):\$?([a-z]{0,3})\$?([1-9][0-9]{0,8}|)")


def picked(source: Source, sheets: list[Sheet]) -> tuple[list[Sheet], Area | None]:
    name, _, cells = source.pick.rpartition("!")
    if not (corners := RANGE.fullmatch(cells.strip().lower())):
        name = source.pick
    if name:
        spellings = key(name), key(name.strip("'").replace("''", "'"))
        chosen = [Sheet(each.name, each.load) for each in sheets if key(each.name) in spellings]
        if not chosen:
            known = listing([repr(each.name) for each in sheets if each.name])
            hint = f"it has {known}" if known else "it has no sheets, so give a range such as B3:H9"
            raise source.error(f"there is no sheet {shortened(name)!r}; {hint}")
        sheets = chosen[:1]
    if not corners:
        return sheets, None
    top, bottom = sorted([int(corners[2] or 1), int(corners[4] or 2**31)])
    left, right = sorted(
        [column_number(corners[1]) or 1, column_number(corners[3]) or WIDEST_SHEET]
    )
    return sheets, Area(range(top - 1, bottom), range(left - 1, right))
