"""Names that may be one name, spelt in two ways."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from difflib import get_close_matches
from itertools import filterfalse
from operator import indexOf

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.formats.text import CODE_PAGES
from qapnet.service.readers.source import Option, assuming
from qapnet.service.readers.tables.table import Name, key
from qapnet.solver.wording import shortened

WORD = r"[^\W_]+"
MARK = r"[ -/:-@\[-`{-~\u0300-\u036f\u2010-\u2027]"  # spaces, punctuation and accents
SKIPPED = re.compile(rf"(?<=\d)({MARK}+)(?=\d)|{MARK}|(?<!\d)0+(?=\d)")
STEP_TIME = re.compile(r"(?<=\S) ?[(\[{] ?\d[^()\[\]]*[)\]}]$")
DIFFERENT = assuming("different-names", "they are two")


def skeleton(text: str) -> str:
    """What `Saw-01` and `saw 1` have in common, but not `1-23` and `12-3`."""
    letters = key(text) if text.isascii() else unicodedata.normalize("NFD", key(text))
    return SKIPPED.sub(lambda found: " " if found[1] else "", letters) or letters


def without_time(name: Name) -> str:
    """A step of a route may have its minutes after it, as `Saw (3)`."""
    return STEP_TIME.sub("", name.text) if name.table.hints.role == "routings" else name.text


def twins(name: Name, twin: Name) -> Refusal:
    cause = f"{shortened(name.text)!r} may be another spelling of {described(twin)}"
    if without_time(name) != name.text:
        cause += ", with a time in brackets"
    same = assuming("same-names", "they are one")
    return name.table.doubt(cause, name.position, same, DIFFERENT)


def described(name: Name) -> str:
    return f"{shortened(name.text)!r} ({name.table.source.name}, {name.table.where(name.position)})"


def refuse_misspelt(name: Name, listed: dict[str, Name]) -> None:
    """Of one that a list of the others lacks. `Mill 2` is no slip for `Mill 1`, nor B for A."""

    def tags(text: str) -> list[str]:
        return re.findall(r"\d+|\b\w\b", text)

    own = key(name.text)
    rivals = [each for each in listed if tags(each) == tags(own) and abs(len(each) - len(own)) < 3]
    for text in get_close_matches(own, rivals, n=1, cutoff=0.75):
        cause = f"{shortened(name.text)!r} is not listed, but {described(listed[text])} is"
        raise name.table.doubt(f"{cause}; correct it if that is meant", name.position, DIFFERENT)


def refuse_other_code_page(name: Name, find: Callable[[str], Name | None]) -> None:
    """In the right code page, its bytes may spell a name that another file has."""
    if not (guess := name.table.source.guessed_code_page):
        return
    data = name.text.encode(guess, errors="ignore")
    for page in CODE_PAGES:
        twin = find(data.decode(page, errors="replace"))
        if twin and twin.table.source.data != name.table.source.data:
            cause = f"in another encoding than {guess}, {name.text!r} is {described(twin)}"
            options = (Option("encoding", k, f"the files are in {k}") for k in (page, guess))
            raise name.table.doubt(cause, name.position, *options)


def refuse_split_groups(keys: Collection[str], name_at: Callable[[int], Name]) -> None:
    """Rows are grouped by their part or order, so a slip there cuts a route or a basket in two."""
    if keys and not name_at(0).table.assumes("different-names"):
        for pair in with_same_words(keys):
            name, twin = (name_at(indexOf(keys, each)) for each in pair)
            name.table.doubts.append(twins(name, twin))
            return


def with_same_words(keys: Collection[str]) -> Iterator[tuple[str, str]]:
    """`Shaft.` and `Shaft`, or `SO 1` and `SO-1`. Quicker than a skeleton for each."""
    marked = list(filterfalse(str.isalnum, keys))
    # A million ids mostly share one mark, so only the others need to be spelt again with it.
    mark = re.sub(WORD, "", "".join(marked[:1]))[:1] or " "
    first: dict[str, str] = {}
    for text in filterfalse(re.compile(f"{WORD}(?:{re.escape(mark)}{WORD})*").fullmatch, marked):
        usual = mark.join(re.findall(WORD, text))
        if (twin := usual if usual in keys else first.setdefault(usual, text)) != text:
            yield text, twin
