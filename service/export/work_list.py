"""The moves as steps, to be printed and carried out."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from qapnet.solver import Array, MoveGroup, Placement, Problem, Walk

ASIDE, NEW = "(set aside)", "(new)"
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
    moves: Sequence[Mapping[str, Any]] | None,
    groups: Sequence[MoveGroup] | None,
    today: Any,
    new: Sequence[Mapping[str, Any]] = (),
) -> Iterator[Step]:
    """What is parked is lifted out first. What is new comes in as soon as its place is cleared."""
    cleared = {str(move["from"]): move["group"] for move in moves or ()} if new else {}
    arrivals = defaultdict[int, list[Any]](list)
    for each in new:
        arrivals[cleared.get(str(each["location"]), -1)].append(
            (each["facility"], NEW, each["location"])
        )
    yield from (Step(k, 1, *way) for k, way in enumerate(arrivals[-1], 1))
    number, energies = len(arrivals[-1]), [today, *(each["energy"] for each in groups or ())]
    for group, listed in groupby(moves or (), lambda move: move["group"]):
        own = list(listed)
        ways = [(k["facility"], place(k["from"]), ASIDE) for k in own if k["parked"]]
        ways += [
            (k["facility"], ASIDE if k["parked"] else place(k["from"]), place(k["to"])) for k in own
        ]
        ways += arrivals[group]
        savings = [energies[before] - energies[group + 1] for before in (group, 0)]
        savings = [k if isinstance(k, int) else float(f"{k:.7g}") for k in savings]
        for k, way in enumerate(ways, 1):
            yield Step(number + k, group + 1, *way, *savings * (k == len(ways)))
        number += len(ways)


def newcomers(problem: Problem, permutation: Sequence[int] | Array) -> list[Placement]:
    who, where = problem.facilities.label, problem.locations.label
    return [
        {"facility": who(i), "location": where(permutation[i])}
        for i in np.flatnonzero(problem.is_new).tolist()
    ]


def expectation(walk: Walk | None) -> str | None:
    if not walk or "expected_saving" not in walk:
        return None
    saving, noise = walk["expected_saving"], walk.get("expected_saving_noise", 0)
    text = f"{saving:.1%} ± {noise:.1%} of today's walk, on orders that the search had not seen"
    return text + ". The moves are not worth making" * (saving <= noise)
