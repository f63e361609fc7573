import io
import tracemalloc
import zipfile
import zlib
from datetime import date

import odfdo
import pytest
import xlsxwriter
import xlwt

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.grid import CellLimit
from qapnet.service.readers.formats.workbook import workbook_sheets
from qapnet.service.readers.source import Source
from qapnet.service.replica.settings import Settings
from tests.service.readers.samples import (
    DISTANCE,
    NAMES,
    D,
    F,
    codes,
)

LIST = [
    ["from", "to", "amount"],
    ["Säge", "Press", 1200],
    [None, "Paint", 2.5],
    ["Old", "Press", 9],
]


def xlsx(rows, hidden=(), merged=()):
    book = xlsxwriter.Workbook(data := io.BytesIO())
    sheet = book.add_worksheet()
    for top, left, bottom, right in merged:
        sheet.merge_range(top, left, bottom, right, "")
    for number, row in enumerate(rows):
        sheet.set_row(number, options={"hidden": number in hidden})
        sheet.write_row(number, 0, row)
    if hidden:  # by a filter on text, as in a sheet that somebody has worked with
        sheet.autofilter(0, 0, len(rows) - 1, 0)
        sheet.filter_column(0, "x != Old")
    book.close()
    return data.getvalue()


def xls(rows, hidden=(), merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for number, row in enumerate(rows):
        sheet.row(number).hidden = number in hidden
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods(rows, hidden=(), merged=(), repeats=None):
    document, table = odfdo.Document("spreadsheet"), odfdo.Table("Sheet1")
    for number, values in enumerate(rows):
        row = odfdo.Row(repeated=repeats)
        row.set_values(values)
        if number in hidden:
            row.set_attribute("table:visibility", "filter")
        table.append_row(row)
    for top, left, bottom, right in merged:
        table.set_span((left, top, right, bottom))
    document.body.clear()
    document.body.append(table)
    document.save(data := io.BytesIO())
    return data.getvalue()


every_workbook = pytest.mark.parametrize("save", [xlsx, xls, ods])


@every_workbook
def test_hidden_rows_are_left_out_and_a_merged_name_holds_for_its_rows(upload, save):
    parts = {"flow": save(LIST, hidden=[3], merged=[(1, 0, 2, 0)]), "distance": save(D)}
    # An .xls does not say why a row is hidden.
    body = upload(**parts, assume=["skip-hidden"] * (save is xls)).json
    assert (body["facilities"], body["F"][0], body["D"]) == (NAMES, F[0], D)
    assert codes(body) == ["hidden_rows"]


@every_workbook
def test_a_merged_amount_is_refused(upload, save):
    flow = save([[0, 5, None], [1, 0, 2], [3, 4, 0]], merged=[(0, 1, 0, 2)])
    assert "B1:C1 are merged" in upload(flow=flow, distance=DISTANCE).json["detail"]


@every_workbook
def test_a_damaged_workbook_is_refused(upload, save):
    assert upload(flow=save(F)[:600], distance=DISTANCE).json["code"] == "unreadable_file"


def test_a_formula_counts_only_if_something_has_calculated_it(upload):
    unsaved = xlsx([[0, "=8*5"], ["=1-1", 0]])
    assert (
        "B1: this formula has no saved value"
        in upload(flow=unsaved, distance=DISTANCE).json["detail"]
    )
    with (
        zipfile.ZipFile(io.BytesIO(unsaved)) as old,
        zipfile.ZipFile(saved := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"8*5</f><v>0", b"8*5</f><v>40"))
    assert upload(flow=saved.getvalue(), distance=DISTANCE).json["F"] == [[0, 40], [0, 0]]


def test_an_error_is_no_name_in_csv_either(upload):
    refusal = upload(flow="from,to,amount\nSaw,#N/A,4\n", distance=DISTANCE).json
    assert "cell B2: this cell holds the error #N/A" in refusal["detail"]


def test_repeats_cannot_unfold_past_the_limits(upload):
    assert (
        upload(flow=ods([[1] * 200], repeats=10**9), distance=DISTANCE).json["code"] == "too_large"
    )
    header = "%%MatrixMarket matrix coordinate real general\n90000 90000 0\n"
    assert upload(flow=header, distance=DISTANCE).json["code"] == "too_large"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Qualità", "Café €", "Größe"]),
        ("cp1250", ["Montaż", "Narzędziownia", "Wysyłka"]),
        ("cp1251", ["Склад", "Сварка", "Покраска"]),
        ("cp932", ["倉庫", "溶接と塗装", "プレス"]),
    ],
)
def test_code_pages_are_detected(upload, encoding, names):
    text = "from,to,amount\n{},{},1\n{},{},2\n".format(*names, names[0])
    body = upload(flow=text.encode(encoding), distance=DISTANCE).json
    assert (body["facilities"], codes(body)) == (names, ["encoding_assumed"])


def test_a_dat_may_have_comments_but_not_a_stray_number(upload):
    assert upload(problem="# two\n2\n0 1\n2 0\n0 3 % metres\n4 0\n").json["D"] == [[0, 3], [4, 0]]
    assert "need 8 numbers" in upload(problem="2\n0 1 1\n2 0\n0 3\n4 0\n").json["detail"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("array real general\n2 2\n0\n1.5\n2\n0\n", [[0, 2], [1.5, 0]]),
        ("array integer symmetric\n2 2\n1\n2\n3\n", [[1, 2], [2, 3]]),
        ("coordinate pattern symmetric\n% a note\n3 3 1\n2 1\n", [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        ("coordinate real general\n2 2 1\n3 1 5\n", None),
        ("coordinate real general\n2 2 2\n2 1 5\n", None),
    ],
)
def test_matrix_market(upload, text, expected):
    answer = upload(flow=f"%%MatrixMarket matrix {text}", distance=DISTANCE)
    assert (answer.json.get("F"), answer.status_code) == (expected, 200 if expected else 422)


def test_repeats_are_read_up_to_a_limit_that_is_stated(upload):
    trips = [["Saw", "Press", 2]]
    named = {"column": ["flow.from=A", "flow.to=B", "flow.amount=C"], "distance": DISTANCE}
    assert upload(flow=ods(trips, repeats=500), **named).json["F"] == [[0, 1000], [0, 0]]
    refusal = upload(flow=ods(trips, repeats=200_000), distance=DISTANCE).json
    assert refusal["code"] == "too_large"
    assert "row 1: its repeated rows and cells stand for more than 4,613,904" in refusal["detail"]


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize("name", ["xl/workbook.xml", "content.xml"])
def test_an_entry_that_understates_its_size_is_not_unpacked(method, name):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        archive.writestr(name, bytes(2**25))
        entry = archive.getinfo(name)
        entry.file_size, entry.CRC = 1000, zlib.crc32(bytes(1000))
    room = CellLimit(Source("flow", "bomb", data.getvalue()), Settings())
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match="not a readable"):
            workbook_sheets(room, is_zip=True)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_an_old_workbook_heeds_its_epoch_and_its_leading_zeros(upload):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet, padded, day = (
        book.add_sheet("S"),
        *(xlwt.easyxf(num_format_str=k) for k in ("000", "M/D/YY")),
    )
    for row, cells in enumerate([["from", "to", "amount", "Date"], [7, 12, 5, date(2031, 1, 5)]]):
        for column, (cell, style) in enumerate(zip(cells, [padded] * 3 + [day], strict=True)):
            sheet.write(row, column, cell, style)
    book.save(data := io.BytesIO())
    body = upload(flow=data.getvalue(), distance=DISTANCE, where="Date=2031-01-05").json
    assert (body["facilities"], body["F"][0]) == (["007", "012"], [0, 5])


def test_cells_of_an_ods_are_read_as_they_are_shown(upload):
    def cell(text, **traits):
        written = " ".join(f'office:{k.replace("_", "-")}="{v}"' for k, v in traits.items())
        return f"<table:table-cell {written}><text:p>{text}</text:p></table:table-cell>"

    rows = [
        [cell(each) for each in ("from", "to", "amount", "Date")],
        [
            cell("Paint<text:s/><text:span>shop</text:span>"),
            cell("007", value_type="float", value=7),
            cell("5"),
            cell("05.01.31", value_type="date", date_value="2031-01-05"),
        ],
    ]
    xml = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    document = odfdo.Document("spreadsheet")
    document.body.clear()
    document.body.append(odfdo.Element.from_tag(f'<table:table table:name="S">{xml}</table:table>'))
    document.save(data := io.BytesIO())
    for day in ("2031-01-05", "05.01.31"):
        body = upload(flow=data.getvalue(), distance=DISTANCE, where=f"Date={day}").json
        assert (body["facilities"], body["F"][0]) == (["Paint shop", "007"], [0, 5])


def test_an_xml_spreadsheet_is_refused_as_what_it_is(upload):
    text = '<?xml version="1.0"?>\n<Workbook><Worksheet><Table></Table></Worksheet></Workbook>'
    assert "this is XML" in upload(flow=text, distance=DISTANCE).json["detail"]
