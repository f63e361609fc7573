"""A file's sheets. Its format is told from the content, never from the name."""

import re

from qapnet.service.readers.formats.delimited import LITERAL, read_delimited
from qapnet.service.readers.formats.grid import CellLimit, Sheet
from qapnet.service.readers.formats.json_tables import json_sheets
from qapnet.service.readers.formats.matrix_market import read_matrix_market
from qapnet.service.readers.formats.text import decoded
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
DXF = re.compile(rb"AutoCAD Binary DXF|(\xef\xbb\xbf)?( *999 *\n.*\n)* *0 *\nSECTION")


def is_workbook(source: Source) -> bool:
    return source.data.startswith((ZIP, COMPOUND_FILE))


def is_drawing(source: Source) -> bool:
    if re.match(rb"AC10\d\d\0", source.data):
        raise source.error("this is a DWG drawing; save it as DXF")
    return bool(DXF.match(re.sub(rb"\r\n?", b"\n", source.data[:10_000])))


def sheets_in(source: Source, style: Style, settings: Settings) -> list[Sheet]:
    if is_drawing(source):
        if source.part != "blocks":
            raise source.error("this is a drawing; give it as the floor, the blocks or a layout")
        from qapnet.service.readers.drawings.blocks import blocks_grid

        return [Sheet(source.pick, lambda: blocks_grid(source, style))]  # its pick names layers
    cell_limit = CellLimit(source, settings)
    if is_workbook(source):
        # Its libraries take a third of a second to import.
        from qapnet.service.readers.formats.workbook import workbook_sheets

        return workbook_sheets(cell_limit, is_zip=source.data.startswith(ZIP))
    text = decoded(source, style)
    if re.match(r"\s*(<[?!]?[a-z-][^>]*>\s*<|mime-version:)", start := text[:5000].lower()):
        is_page = re.search("<html|<table|mime-version", start) and "<workbook" not in start
        kind = "HTML, a web page" if is_page else "XML"
        raise source.error(f"this is {kind}; open it in a spreadsheet, and save it as .xlsx or CSV")
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text) and not LITERAL.fullmatch(text):
        return json_sheets(text, cell_limit)
    is_matrix_market = text[:14].lower() == "%%matrixmarket"
    read = read_matrix_market if is_matrix_market else read_delimited
    return [
        Sheet("", lambda: read(decoded(source, style), cell_limit))
    ]  # the text itself is not kept
