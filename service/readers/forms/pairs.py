"""Lists of from, to and an amount, read as charts."""

from service.readers.forms.chart import Axis, Chart
from service.readers.forms.headings import AT_THE_START, EXACTLY, INSIDE, SAMPLED_ROWS, fit
from service.readers.forms.matrix import body_rows, shares_labels
from service.readers.forms.records import Records, find_records, headless, unclear, warn_of_assumed
from service.readers.grid import Position
from service.readers.numbers import Number
from service.readers.table import Name, Table, key
from service.replica.settings import Limit
from solver.wording import listing, shortened

FROM_TO = {
    "from": "from|source|src|origin|start|von|quelle|desde|origen|origem|origine|van|från",
    "to": "to|target|destination|dest|dst|end|nach|ziel|vers|hacia|destino|naar|till",
}
PLACEMENT = {"from": "facility|department|machine|product", "to": "location|bay|slot|site"}
UNIT_COST = "(unit|handling|transport) costs?|costs? per|unitcost"
# Each role has its own words, since one list may hold both flows and distances.
AMOUNTS = {
    "flow": ("flow", "amount|flows?|quantity|qty|volume|loads?|trips|weight|value|menge"),
    "distance": ("distance", "distance|dist|length|value"),
    "cost": ("cost", "cost|amount|value"),
    "unit_costs": (UNIT_COST, "cost|rate|amount|value"),
}


def headed_pairs(table: Table, role: str) -> Records | None:
    if not table.told.columns and shares_labels(table):
        return None  # a matrix whose corner says "From", with a facility called "Target"
    records = find_records(table, PLACEMENT if role == "cost" else FROM_TO, ("from", "to"))
    if not records and table.told.names_a_column:
        raise table.misfit("it is not clear which two columns name each pair")
    return records or named_pairs(table)


def named_pairs(table: Table) -> Records | None:
    """Rows of name, name, number, perhaps under headings in words that are not known here."""
    rows = body_rows(table)
    if len(columns := table.filled_columns(rows)) != 3:
        return None
    header = rows[0] if table.is_text(rows[0], columns[2]) else None
    rows = rows[header is not None :]
    if not rows or not all(table.is_text(row, each) for row in rows[:3] for each in columns[:2]):
        return None
    if table.is_text(rows[0], columns[2]):
        return None
    records = headless(table, header, rows, ("from", "to", "amount"))
    if header is not None:
        warn_of_assumed(records)
    return records


def guessed_pairs(table: Table) -> Records | None:
    """The first two columns draw on one set of names or numbers, and one other holds amounts."""
    rows = body_rows(table)
    header = (
        rows[0] if all(table.is_text(rows[0], each) for each in table.filled(rows[0])) else None
    )
    rows, columns = rows[header is not None :], table.filled_columns(rows)
    if len(rows) < 4 or len(columns) < 3:
        return None
    sample = rows[:: len(rows) // SAMPLED_ROWS + 1]
    origins, targets = ({table.label(row, each) for row in sample} for each in columns[:2])
    labels = origins | targets
    ids = [int(label) for label in labels if label.isdecimal() and len(label) < 10]
    if "" in labels or 3 * len(origins & targets) < min(len(origins), len(targets)):
        return None
    if header is None and any(table.is_number(rows[0], each) for each in columns[:2]):
        is_dense = len(ids) == len(labels) and max(ids) < 2 * len(ids)
        # A few rows of three that end in an empty diagonal are more likely small matrices.
        may_be_matrix = len(rows) <= 9 and all(
            table.label(rows[k - 3], columns[k]) == "0" for k in range(3)
        )
        if not is_dense or may_be_matrix:
            return None
    amounts = [each for each in columns[2:] if table.is_number(rows[0], each)]
    if len(amounts) != 1:
        return None
    records = headless(table, header, rows, ("from", "to")).with_column("amount", amounts[0])
    warn_of_assumed(records)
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
    found = next(filter(None, fitting), numeric)
    if not found:
        raise table.misfit("this list of pairs has no column of numbers")
    if len(found) > 1:
        raise unclear(records, "amount", found)
    return records.with_column("amount", found[0])


def chart_of_pairs(records: Records, role: str, limit: Limit) -> Chart:
    records = with_amounts(records, role)
    table, adds_up = records.table, role == "flow"
    ends = list(zip(origins_of(records), records.names("to"), strict=True))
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
    repeats = []
    for index, ((origin, target), (amount, unit_cost)) in enumerate(
        zip(ends, records.numbers("amount", "unit_cost"), strict=True)
    ):
        i, j = row_of[key(origin.text)], column_of[key(target.text)]
        here = records.position(index, "amount")
        earlier, cell = listed.get((i, j), (None, here))
        if amount is None:
            continue
        amount *= 1 if unit_cost is None else unit_cost
        if earlier is not None and (adds_up or earlier != amount):
            repeats.append((cell[0], here[0]))
            if not adds_up:
                cause = (
                    f"an earlier row gives this pair another value{distinction(records, repeats)}"
                )
                raise table.error(cause, records.position(index, "from"))
        listed[i, j] = amount + (earlier or 0) * adds_up, cell
    if repeats:
        first, later = (row + 1 for row in repeats[0])
        cause = f"rows for the same pair are added up, as {first} and {later} are"
        table.warn("rows_added", cause + distinction(records, repeats))
    return Chart(table, rows, columns, [], listed)


def origins_of(records: Records) -> list[Name]:
    """A pivot table names each origin once, at the first of its rows."""
    names = records.optional_names("from")
    given = [key(name.text) for name in names if name]
    if len(given) == len(names) or names[0] is None or len(set(given)) < len(given):
        return records.names("from")
    records.table.warn("order_assumed", "a row with no origin has that of the row above")
    for index, name in enumerate(names):
        names[index] = name or names[index - 1]
    return list(filter(None, names))


def axis_of(names: list[Name], records: Records) -> Axis:
    """In the order of first mention; but bare numbers in their own, as an unlabelled matrix has."""
    if records.header is None and all(
        name.text.isdecimal() and len(name.text) < 10 for name in names
    ):
        names = sorted(names, key=lambda name: int(name.text))
    return Axis([name.text for name in names], [name.position for name in names])


def distinction(records: Records, repeats: list[tuple[int, int]]) -> str:
    """The column, such as a year, that tells rows for one pair apart, and how to choose by it."""
    label, sample = records.table.label, repeats[:SAMPLED_ROWS]
    telling = [k for k in records.others if any(label(a, k) != label(b, k) for a, b in sample)]
    if not telling:
        return ""
    column = min(telling, key=lambda k: len({label(row, k) for row in records.rows}))
    condition = f"{records.heading(column)}={shortened(label(sample[0][0], column))}"
    headings = listing([repr(records.heading(each)) for each in telling])
    return f"; they differ in {headings}. To keep only some, use `where`, as in {condition}"
