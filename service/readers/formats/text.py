"""A file's text, in whatever encoding."""

import json
import re

from service.readers.source import Source, Style

WESTERN = "cp1252"
OTHER_LATIN = ["cp1250", "cp1254", "cp1257", "cp850", "mac-roman"]
OTHER_SCRIPTS = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "gb18030",
    "big5hkscs",
]
SAMPLED_WORDS = 2000


def decoded(source: Source, style: Style) -> str:
    encoding = json.detect_encoding(source.data)
    is_unmarked = encoding == "utf-8"
    try:
        text = source.data.decode(style.encoding if is_unmarked and style.encoding else encoding)
    except ValueError:
        if style.encoding or not is_unmarked:
            raise source.error(f"this is not valid {style.encoding or encoding} text") from None
        text = "\0" if b"\0" in source.data else in_code_page(source)
    if "\0" in text:
        raise source.error("this is not a text file; give CSV, a workbook, QAPLIB or JSON")
    # Some programs end a text file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def in_code_page(source: Source) -> str:
    for encoding in likely_code_pages(source.data):
        try:
            text = source.data.decode(encoding)
        except UnicodeError:
            continue
        source.warn("encoding_assumed", f"read as {encoding}; if names look wrong, set `encoding`")
        return text
    raise source.error("its code page is unknown; set `encoding`, or save it as UTF-8")


def likely_code_pages(data: bytes) -> list[str]:
    """A few names are thin evidence, so another has to be twice as likely as the Western one."""
    import chardet  # few files need it

    words = dict.fromkeys(re.findall(rb"[@-\xff]+", data[: 2**22]))
    sample = b" ".join([word for word in words if not word.isascii()][:SAMPLED_WORDS])
    scripts = OTHER_SCRIPTS if re.search(rb"[\x80-\xff]{3}", sample) else []
    guesses = chardet.detect_all(
        sample,
        ignore_threshold=True,
        include_encodings=[WESTERN, *OTHER_LATIN, *scripts],
        compat_names=False,
        no_match_encoding=WESTERN,
        empty_input_encoding=WESTERN,
    )
    odds = {each["encoding"]: each["confidence"] for each in guesses if each["encoding"]}
    odds[WESTERN] = 2 * odds.get(WESTERN, 0) + 0.01
    return sorted(odds, key=odds.__getitem__, reverse=True)
