"""Workbooks of every format, within the limits on size."""

import io
import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats import ods, xls, xlsx
from qapnet.service.readers.formats.grid import CellLimit, Grid, Sheet

MOST_SHEETS = 255
METHODS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED


def workbook_sheets(cell_limit: CellLimit, is_zip: bool) -> list[Sheet]:
    @contextmanager
    def reading() -> Iterator[None]:
        try:
            yield
        except Refusal:
            raise
        except Exception:  # A damaged file can make the zip and XML layers raise almost anything.
            kind = ".xlsx or .ods workbook" if is_zip else ".xls workbook; is it encrypted?"
            raise cell_limit.source.error(f"this is not a readable {kind}") from None

    def guarded(load: Callable[[], Grid]) -> Grid:
        with reading():
            return load()

    with reading():
        sheets = zipped_sheets(cell_limit) if is_zip else xls.sheets(cell_limit)
    if len(sheets) > MOST_SHEETS:
        raise cell_limit.source.error(f"it has over {MOST_SHEETS} sheets", code="too_large")
    return [replace(sheet, load=partial(guarded, sheet.load)) for sheet in sheets]


def zipped_sheets(cell_limit: CellLimit) -> list[Sheet]:
    archive, settings = zipfile.ZipFile(io.BytesIO(cell_limit.source.data)), cell_limit.settings
    if sum(entry.file_size for entry in archive.infolist()) > settings.max_body_bytes:
        cause = f"unpacked, it passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB)"
        raise cell_limit.source.error(cause, code="too_large")
    read = ods.sheets if "content.xml" in archive.namelist() else xlsx.sheets
    return read(unpacked(archive), cell_limit)


def unpacked(archive: zipfile.ZipFile) -> io.BytesIO:
    """A copy without compression, whose sizes are therefore true.

    Asked for a whole entry, zipfile unpacks all of it before cutting it to its declared size. In
    pieces it stops at that size, but only with the two methods that workbooks may use.
    """
    with zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            if archive.getinfo(name).compress_type not in METHODS:
                raise zipfile.BadZipFile
            with archive.open(name) as packed, copy.open(name, "w") as plain:
                shutil.copyfileobj(packed, plain)
    data.seek(0)
    return data
