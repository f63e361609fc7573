"""Lists of from, to and an amount, read as charts."""

from collections.abc import Sequence

from qapnet.service.readers.formats.grid import Position
from qapnet.service.readers.formats.numbers import Number
from qapnet.service.readers.source import assuming
from qapnet.service.readers.tables.charts.chart import Axis, Chart, Values
from qapnet.service.readers.tables.charts.matrix import shares_labels
from qapnet.service.readers.tables.lists.headings import (
    AT_THE_START,
    EXACTLY,
    INSIDE,
    OTHER_THINGS,
    fit,
)
from qapnet.service.readers.tables.lists.records import Records, find_records, unclear, unsure
from qapnet.service.readers.tables.lists.repeats import check_repeats, distinction
from qapnet.service.readers.tables.table import Name, Table, key
from qapnet.service.replica.settings import Limit

FROM_TO = {
    "from": "from|source|src|origin|start|von|quelle|desde|origen|origem|origine|van|från",
    "to": "to|target|destination|dest|dst|end|nach|ziel|vers|hacia|destino|naar|till",
}
PLACEMENT = {"from": "facility|department|machine|product", "to": "location|bay|slot|site"}
PERIOD = "hour|shift|day|week|month|year|annum"
UNIT_COST = f"(unit|handling|transport) costs?|costs? per(?! ({PERIOD}))|unitcost"
AS_ONE = assuming("blank-is-one", "it is 1")
# Each role has its own words, since one list may hold both flows and distances.
AMOUNTS = {
    "flow": ("flow", "amount|flows?|quantity|qty|volume|loads?|trips|weight|value|menge"),
    "distance": ("distance", "distance|dist|length|value"),
    "cost": ("cost", "cost|amount|value"),
    "unit_costs": (UNIT_COST, "cost|rate|amount|value"),
}


def headed_pairs(table: Table, role: str) -> Records | None:
    if not table.hints.columns and shares_labels(table):
        return None  # a matrix whose corner says "From", with a facility called "Target"
    records = find_records(table, PLACEMENT if role == "cost" else FROM_TO, ("from", "to"))
    if not records and table.hints.names_a_column:
        raise table.wrong_kind("it is not clear which two columns name each pair")
    return records


def with_amounts(records: Records, role: str) -> Records:
    """The column that has the role's own name, else a word for it, else the only one of numbers."""
    if "amount" in records.columns:
        return records
    own, synonyms = AMOUNTS[role]
    table, others = records.table, records.others
    numeric = [
        each for each in others if not all(table.is_text(row, each) for row in records.rows[:20])
    ]
    ranks = [(own, EXACTLY), (own, AT_THE_START), (synonyms, AT_THE_START), (synonyms, INSIDE)]
    fitting = (
        [k for k in numeric if fit(records.heading(k), words) >= least] for words, least in ranks
    )
    # A column that is headed so has the amounts, whatever is wrong with its cells.
    headed = [k for k in others if fit(records.heading(k), f"{own}|{synonyms}") == EXACTLY]
    found = next(filter(None, fitting), None) or headed or numeric
    if not found:
        raise table.wrong_kind("this list of pairs has no column of numbers")
    if len(found) > 1:
        raise unclear(records, "amount", found)
    heading = records.heading(found[0])
    if fit(heading, f"{OTHER_THINGS}|distance|year|id") and not fit(heading, f"{own}|{synonyms}"):
        table.doubts.append(unsure(records, "amount", found[0]))
    return records.with_column("amount", found[0])


def check_blanks(records: Records, numbers: Values) -> None:
    """A chart has a cell for each pair, but a list has a row only for one that has a flow."""
    table = records.table
    blanks = [k for k in range(len(numbers)) if table.at(*records.position(k, "amount")) == ""]
    if blanks and not table.assumes("blank-is-zero"):
        cell = records.position(blanks[0], "amount")
        option = assuming("blank-is-zero", "there is no flow")
        table.doubts.append(table.doubt("the amount is missing", cell, option))
    check_unit_costs(records, numbers, range(len(numbers)))


def check_unit_costs(records: Records, numbers: Values, indices: Sequence[int]) -> None:
    """A few unit costs are exceptions. With one for most rows, the others may be forgotten."""
    missing = [k for k in indices if numbers[k][0] != 0 and numbers[k][1] is None]
    if 0 < 2 * len(missing) < len(indices) and "unit_cost" in records.columns:
        table, cell = records.table, records.position(missing[0], "unit_cost")
        if not table.assumes("blank-is-one"):
            table.doubts.append(table.doubt("the unit cost is missing", cell, AS_ONE))


def chart_of_pairs(records: Records, role: str, limit: Limit) -> Chart:
    records = with_amounts(records, role)
    table, adds_up = records.table, role == "flow"
    records.carry_down("from")
    ends = list(zip(records.names("from"), records.names("to"), strict=True))
    origins: dict[str, Name] = {}
    targets = {} if role == "cost" else origins
    for origin, target in ends:
        origins.setdefault(key(origin.text), origin)
        targets.setdefault(key(target.text), target)
    if max(len(origins), len(targets)) > limit.most:
        raise table.error(
            f"it names more than {limit.most} places ({limit.setting})", code="too_large"
        )
    rows, columns = (axis_of(list(each.values()), records) for each in (origins, targets))
    row_of, column_of = (
        {key(name): k for k, name in enumerate(each.names or ())} for each in (rows, columns)
    )
    listed: dict[tuple[int, int], tuple[Number, Position]] = {}
    pairs = [(row_of[key(origin.text)], column_of[key(target.text)]) for origin, target in ends]
    numbers = records.numbers("amount", "unit_cost")
    if adds_up:
        check_blanks(records, numbers)
        check_repeats(records, pairs, "pair")
    for index, (pair, (amount, unit_cost)) in enumerate(zip(pairs, numbers, strict=True)):
        here = records.position(index, "amount")
        earlier, cell = listed.get(pair, (None, here))
        if amount is None:
            continue
        amount *= 1 if unit_cost is None else unit_cost
        if not adds_up and earlier not in (None, amount):
            cause = "an earlier row gives this pair another value"
            cause += distinction(records, [(cell[0], here[0])])
            raise table.error(cause, records.position(index, "from"))
        listed[pair] = amount + (earlier or 0) * adds_up, cell
    return Chart(table, rows, columns, [], listed)


def axis_of(names: list[Name], records: Records) -> Axis:
    """In the order of first mention; but bare numbers in their own, as an unlabelled matrix has."""
    if records.header is None and all(
        name.text.isdecimal() and len(name.text) < 10 for name in names
    ):
        names = sorted(names, key=lambda name: int(name.text))
    return Axis([name.text for name in names], [name.position for name in names])
