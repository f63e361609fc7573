"""REL charts: whole, triangular, or as a list."""

from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.charts.chart import labelled_axis
from qapnet.service.readers.tables.charts.labels import is_header_shifted
from qapnet.service.readers.tables.charts.matrix import body_rows
from qapnet.service.readers.tables.lists.records import PAIR, RATING, find_records
from qapnet.service.readers.tables.table import Name, Table, key, unknown
from qapnet.solver import RELATIONSHIP_WEIGHTS
from qapnet.solver.wording import listing, shortened

HEADINGS = PAIR | {"rating": "rating|rel|relation(ship)?|closeness|code|value|letter"}

Rated = list[tuple[Name, Name, Name]]


def read_relationships(table: Table, plant: Plant) -> Reading:
    rows = body_rows(table)
    columns = table.filled_columns(rows)
    records = find_records(table, HEADINGS, ("a", "b", "rating"))
    if not records and table.hints.names_a_column:
        raise table.wrong_kind("a list of ratings needs the columns 'a', 'b' and 'rating'")
    if records:
        pairs = zip(
            records.names("a"), records.names("b"), records.optional_names("rating"), strict=True
        )
        names, rated = list[Name](), [(a, b, rating) for a, b, rating in pairs if rating]
    else:
        names, rated = charted(table, rows, columns)
    letters = [RATING.fullmatch(rating.text) for _, _, rating in rated]
    if not any(letters):
        raise table.wrong_kind(
            "it has no rating such as A or X; give a chart of numbers as the flow"
        )
    if None in letters:
        odd = rated[letters.index(None)][2]
        raise odd.error(
            f"{shortened(odd.text)!r} is not one of {listing(list(RELATIONSHIP_WEIGHTS))}"
        )

    def add() -> None:
        for name in names:
            plant.in_flow(name)
        entries = [
            {"a": plant.in_flow(a), "b": plant.in_flow(b), "rating": rating.text[0].upper()}
            for a, b, rating in rated
        ]
        plant.put_list("relationships", entries, table, [rating.position for _, _, rating in rated])

    return Reading(f"{len(rated)} ratings", add, {each.text for pair in rated for each in pair[:2]})


def charted(table: Table, rows: list[int], columns: list[int]) -> tuple[list[Name], Rated]:
    """A triangle may leave out the first column and the last row, or the other way round."""
    (header, *rows), (stub, *columns) = rows, columns
    if not (rows and columns):
        raise table.wrong_kind(
            "this is neither a chart of ratings nor a list headed 'a', 'b' and 'rating'"
        )
    table.use([header, *rows], [stub, *columns])
    table.refuse_merged(rows, columns)
    shift = int(is_header_shifted(table, header, stub, rows, columns))
    cells = [(row, stub) for row in rows], [(header, column - shift) for column in columns]
    down, across = ([table.name(*cell) for cell in side] for side in cells)
    if [name.text for name in across] == [str(k + 1) for k in range(len(down))]:
        across = down  # columns that go by the numbers of the rows
    keys = [{key(name.text) for name in side} for side in (down, across)]
    if not keys[0] & keys[1] and len(rows) > 1:
        raise table.wrong_kind(
            "no row label is also a column label, so this is no REL chart. "
            "A list needs the headings 'a', 'b' and 'rating'"
        )
    for side in cells:
        labelled_axis(table, side)
    odd_rows = [name for name in down if key(name.text) not in keys[1]]
    odd_columns = [name for name in across if key(name.text) not in keys[0]]
    is_trimmed = (odd_rows, odd_columns) in ((down[:1], across[-1:]), (down[-1:], across[:1]))
    if odd_rows and odd_columns and not is_trimmed:
        labels = [name.text for name in down]
        raise odd_columns[0].error(unknown(odd_columns[0].text, labels, "the row labels"))
    rated = [
        (a, b, table.name(row, column))
        for row, a in zip(rows, down, strict=True)
        for column, b in zip(columns, across, strict=True)
        if not table.is_blank(row, column) and key(a.text) != key(b.text)
    ]
    return down + across, without_filler(rated, down)


def without_filler(rated: Rated, names: list[Name]) -> Rated:
    """One side of the diagonal may be filled with U for "see the other side"."""
    rank = {key(name.text): k for k, name in enumerate(names)}
    sides: tuple[Rated, Rated] = [], []
    for a, b, rating in rated:
        sides[rank[key(a.text)] > rank.get(key(b.text), len(rank))].append((a, b, rating))
    is_filler = [{key(rating.text) for *_, rating in side} == {"u"} for side in sides]
    pairs = {(key(a.text), key(b.text)) for a, b, _ in sides[is_filler[0]]}
    kept = [
        each for each in sides[is_filler[1]] if (key(each[1].text), key(each[0].text)) not in pairs
    ]
    if sum(is_filler) != 1 or len(kept) == len(sides[is_filler[1]]):
        return rated
    side = "above" if is_filler[0] else "below"
    names[0].table.warn("ratings_ignored", f"every cell {side} the diagonal is U, and is left out")
    return sides[is_filler[0]] + kept
