"""The moves as steps, to be printed and carried out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from qapnet.solver import MoveGroup

ASIDE = "(set aside)"
HEADINGS = ["Step", "Group", "Move", "From", "To", "Group saves", "Saved so far"]


class Step(NamedTuple):
    number: int
    group: int  # from 1
    facility: Any
    origin: Any
    target: Any
    saving: Any = ""  # these two at a group's last step, after which the work may stop
    saved: Any = ""


def place(where: Any) -> Any:
    if not isinstance(where, Mapping):
        return where
    digits = 3 - math.floor(math.log10(max(where["width"], where["height"]) or 1))
    sides = (f"{round(where[k], digits):.12g}" for k in ("width", "height", "x", "y"))
    return "{} × {} at {}, {}".format(*sides)


def steps_of(
    moves: Sequence[Mapping[str, Any]] | None, groups: Sequence[MoveGroup] | None, today: Any
) -> Iterator[Step]:
    """What is parked is lifted out first."""
    number, energies = 0, [today, *(each["energy"] for each in groups or ())]
    for group, listed in groupby(moves or (), lambda move: move["group"]):
        own = list(listed)
        ways = [(k["facility"], place(k["from"]), ASIDE) for k in own if k["parked"]]
        ways += [
            (k["facility"], ASIDE if k["parked"] else place(k["from"]), place(k["to"])) for k in own
        ]
        savings = [energies[before] - energies[group + 1] for before in (group, 0)]
        savings = [k if isinstance(k, int) else float(f"{k:.7g}") for k in savings]
        for k, way in enumerate(ways, 1):
            yield Step(number + k, group + 1, *way, *savings * (k == len(ways)))
        number += len(ways)
