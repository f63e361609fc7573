"""A file's text, in whatever encoding."""

import chardet

from qapnet.service.readers.source import Source, Style

UNICODE = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
# Those in which spreadsheets save. Big5 is left out, since it is found in much Western text.
CODE_PAGES = [*(f"cp{k}" for k in (*range(1250, 1258), 850, 874, 932, 949)), "gb18030", "mac-roman"]


def decoded(source: Source, style: Style) -> str:
    data, known = source.data, UNICODE + CODE_PAGES
    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=known, compat_names=False
    )
    if not (encoding := found["encoding"]):
        raise source.error("this is not a text file; give CSV, a workbook, QAPLIB or JSON")
    if encoding in CODE_PAGES and not (encoding := style.encoding):
        source.parsed["code page"] = encoding = found["encoding"] or ""
        source.warn("encoding_assumed", f"read as {encoding}; if names look wrong, set `encoding`")
    try:
        text = data.decode(encoding)
    except ValueError:
        raise source.error(f"this is not valid {encoding} text; set `encoding`") from None
    if (index := text.find("\0")) >= 0:
        line = text.count("\n", 0, index) + 1
        raise source.error("it holds a NUL character, and so is no text file", f"line {line}")
    # Some programs end a text file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")
