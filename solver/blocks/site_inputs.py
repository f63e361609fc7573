"""What a floor has beside its blocks, as the caller gives it: aisles and zones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.plan import SIDES, WideAisles
from qapnet.solver.blocks.problem import DRAWN, Zones
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.problem.inputs.aisles import nearest, network, read_aisles
from qapnet.solver.problem.inputs.fields import entries
from qapnet.solver.problem.inputs.numbers import read_number, read_vector
from qapnet.solver.problem.inputs.shortest_paths import junctions_of
from qapnet.solver.problem.names import Names, as_list
from qapnet.solver.wording import shortened, suggestion

MOST_AISLES, MOST_JUNCTIONS, MOST_ZONES = 200, 1000, 300
# Areas and energies then stay far inside the range of floats.
SMALLEST_LENGTH, LARGEST_LENGTH = 1e-30, 1e30


def read_length(value: Any, pointer: str) -> float:
    if abs(length := float(read_number(value, pointer))) > LARGEST_LENGTH:
        raise refusal(pointer, "is too large; use a larger unit", "out_of_range")
    return length


def read_extent(value: Any, pointer: str) -> float:
    if value is None or (length := read_length(value, pointer)) < SMALLEST_LENGTH:
        raise refusal(pointer, "must be more than 0")
    return length


def read_aisle_width(fields: Any, floor: Array) -> float | None:
    if "aisle_width" not in fields:
        return None
    if "aisles" in fields:
        detail = "Give either aisles, or aisle_width to have them laid out, but not both."
        raise ProblemError("/aisle_width", detail)
    width = read_extent(fields["aisle_width"], "/aisle_width")
    if not 100 * DRAWN * floor.max() <= width < floor.min():
        cause = "is {:g}, on a floor of {:g} × {:g}; are they in one unit?".format(width, *floor)
        raise ProblemError("/aisle_width", f"aisle_width {cause}")
    return width


def read_wide_aisles(fields: Any, floor: Array) -> WideAisles | None:
    if "aisles" not in fields:
        return None
    if len(as_list(fields["aisles"], "/aisles")) > MOST_AISLES:
        raise refusal("/aisles", f"has more than {MOST_AISLES} entries", "too_large")
    listed = list(entries(fields, "aisles", ("from", "to", "width"), ("one_way",)))
    widths = np.array([read_extent(entry["width"], f"{at}/width") for at, entry in listed])
    for pointer, entry in listed:
        for end in (k for k in ("from", "to") if len(read_vector(entry[k], f"{pointer}/{k}")) != 2):
            raise refusal(f"{pointer}/{end}", "must be a point: its x and its y")
    bare = [{key: entry[key] for key in entry.keys() - {"width"}} for _, entry in listed]
    is_one_way = read_aisles({"aisles": bare}, 2).is_one_way
    points = np.array([[entry["from"], entry["to"]] for _, entry in listed], float)
    spans, slack = np.abs(points[:, 1] - points[:, 0]), DRAWN * floor.max()
    for k in np.flatnonzero((spans.min(axis=1) > slack) | (spans.max(axis=1) <= slack)):
        cause = "is slanted" if spans[k].min() > slack else "has no length"
        detail = (
            f"The aisle {course(*points[k])} {cause}; among blocks it must be level or upright."
        )
        raise ProblemError(f"/aisles/{k}", detail)
    # Coordinates that differ only by a drawing's rounding become one, so that their aisles meet.
    for axis in range(2):
        marks = np.unique(points[..., axis])
        marks = marks[np.diff(marks, prepend=-np.inf) > slack]
        points[..., axis] = marks[np.searchsorted(marks, points[..., axis], side="right") - 1]
    aisles = WideAisles(points[:, 0].copy(), points[:, 1].copy(), widths, is_one_way)
    if (apart := cut_off(aisles)) is not None:
        ways = " and back" * bool(is_one_way.any())
        detail = f"No way leads along the aisle {course(*points[apart])} to the others{ways}. "
        detail += "Look for centre lines that do not meet, or a one-way aisle with no way back."
        raise ProblemError(f"/aisles/{apart}", detail)
    return aisles


def course(start: Array, end: Array) -> str:
    return "from ({:.10g}, {:.10g}) to ({:.10g}, {:.10g})".format(*start, *end)


def cut_off(aisles: WideAisles) -> int | None:
    """An aisle with a part that most others cannot reach, or be reached from."""
    lines = aisles.centre_lines()
    nodes, slack = junctions_of(lines)
    if len(nodes) > MOST_JUNCTIONS:
        raise refusal("/aisles", f"have over {MOST_JUNCTIONS} ends and crossings", "too_large")
    edges = network(lines, nodes, slack)
    graph = scipy.sparse.csr_array((np.ones(len(edges.origins)), edges[:2]), (len(nodes),) * 2)
    part_of = scipy.sparse.csgraph.connected_components(graph, connection="strong")[1]
    for node in nodes[part_of != np.bincount(part_of).argmax()]:
        return int(nearest(lines.starts, lines.spans, node)[1].argmin())
    return None


def read_zones(fields: Any, blocks: Sequence[tuple[str, Mapping[str, Any]]]) -> Zones:
    if len(as_list(fields.get("zones", ()), "/zones")) > MOST_ZONES:
        raise refusal("/zones", f"has more than {MOST_ZONES} entries", "too_large")
    listed = list(entries(fields, "zones", ("name", *SIDES)))
    names = [entry["name"] for _, entry in listed]
    Names("zone", "zones", len(names), names)  # checks them
    rows = [
        [(read_length if side in "xy" else read_extent)(k[side], f"{at}/{side}") for side in SIDES]
        for at, k in listed
    ]
    chosen = []
    for pointer, entry in blocks:
        if (zone := entry.get("zone")) is not None and not (
            isinstance(zone, str) and zone in names
        ):
            hint = suggestion(str(zone), names) or "; list it in `zones`"
            raise refusal(
                f"{pointer}/zone", f"names an unknown zone, {shortened(str(zone))!r}{hint}"
            )
        chosen.append(-1 if zone is None else names.index(zone))
    return Zones(names, np.array(rows, float).reshape(-1, 4), np.array(chosen))
