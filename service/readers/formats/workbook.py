"""Workbooks of every format, within the limits on size."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from service.contract.errors import Refusal
from service.readers.formats import ods, xls, xlsx
from service.readers.grid import Grid, Room, Sheet

MOST_SHEETS = 50


def workbook_sheets(room: Room, is_zip: bool) -> list[Sheet]:
    @contextmanager
    def reading() -> Iterator[None]:
        try:
            yield
        except Refusal:
            raise
        except Exception:  # A damaged file can make the zip and XML layers raise almost anything.
            kind = ".xlsx or .ods workbook" if is_zip else ".xls workbook; is it encrypted?"
            raise room.source.error(f"this is not a readable {kind}") from None

    def guarded(load: Callable[[], Grid]) -> Grid:
        with reading():
            return load()

    with reading():
        sheets = zipped_sheets(room) if is_zip else xls.sheets(room)
    if len(sheets) > MOST_SHEETS:
        room.source.warn("sheet_ignored", f"only the first {MOST_SHEETS} sheets are looked at")
    return [replace(sheet, load=partial(guarded, sheet.load)) for sheet in sheets[:MOST_SHEETS]]


def zipped_sheets(room: Room) -> list[Sheet]:
    archive, settings = zipfile.ZipFile(io.BytesIO(room.source.data)), room.settings
    # zipfile never unpacks more than an entry declares.
    if sum(entry.file_size for entry in archive.infolist()) > settings.max_body_bytes:
        cause = f"unpacked, it passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB)"
        raise room.source.error(cause, code="too_large")
    return ods.sheets(room) if "content.xml" in archive.namelist() else xlsx.sheets(archive, room)
