"""The zones of locations, and those that each facility may be in."""

from typing import Any, NamedTuple

import numpy as np

from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.kernels.allowed import Zoning
from qapnet.solver.problem.inputs.fields import LayoutFields
from qapnet.solver.problem.names import Names, as_list, refuse_long_name

MOST_ZONES = MOST_KINDS = 1000


class Zones(NamedTuple):
    names: list[str | None]
    wanted: list[tuple[str, ...] | None]  # by each kind of facility
    zoning: Zoning


def read_zones(fields: LayoutFields, facilities: Names, locations: Names) -> Zones | None:
    if "location_zones" not in fields:
        if "facility_zones" in fields:
            raise ProblemError(
                "/location_zones", "Give location_zones together with facility_zones."
            )
        return None
    names: dict[str | None, int] = {}
    zones = []
    for k, name in enumerate(one_each(fields["location_zones"], "location_zones", locations)):
        name = None if name is None else read_name(name, f"/location_zones/{k}")
        zones.append(names.setdefault(name, len(names)))
    wanted: dict[tuple[str, ...] | None, int] = {}
    kinds = []
    given = fields.get("facility_zones", [None] * facilities.count)
    for i, own in enumerate(one_each(given, "facility_zones", facilities)):
        kind = None if own is None else read_choice(own, f"/facility_zones/{i}")
        kinds.append(wanted.setdefault(kind, len(wanted)))
    if len(names) > MOST_ZONES:
        raise refusal("/location_zones", f"has over {MOST_ZONES} different zones", "too_large")
    if len(wanted) > MOST_KINDS:
        raise refusal("/facility_zones", f"has over {MOST_KINDS} different lists", "too_large")
    admits = np.zeros((len(wanted), len(names)), bool)
    for row, kind in zip(admits, wanted, strict=True):
        row[[names[each] for each in (names if kind is None else kind) if each in names]] = True
    return Zones(list(names), list(wanted), Zoning(np.array(kinds), np.array(zones), admits))


def one_each(values: Any, field: str, owners: Names) -> Any:
    if len(values := as_list(values, f"/{field}")) != owners.count:
        cause = f"has {len(values)} entries; give one for each of {owners.count} {owners.field}"
        raise refusal(f"/{field}", cause)
    return values


def read_name(name: Any, pointer: str) -> str:
    if not (isinstance(name, str) and name.strip()):
        raise refusal(pointer, "must be the name of a zone")
    refuse_long_name(name, pointer)
    return name


def read_choice(names: Any, pointer: str) -> tuple[str, ...]:
    if not (names := as_list(names, pointer)):
        raise refusal(pointer, "is empty; name a zone, or give null for any")
    return tuple(sorted({read_name(name, f"{pointer}/{k}") for k, name in enumerate(names)}))
