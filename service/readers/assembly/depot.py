"""The depot's place: as the caller gives it, as it is today, or the location that has its name."""

from collections.abc import Sequence
from typing import Any

from qapnet.service.contract.errors import Refusal
from qapnet.service.contract.schemas import SolveRequest
from qapnet.service.readers.tables.lists.cells import point_in
from qapnet.service.readers.tables.table import key, unknown
from qapnet.solver import Problem
from qapnet.solver.wording import shortened

Label = str | int
# What a new location has. Only the depot is there, so its size binds nothing else.
OF_EACH_LOCATION = (
    "location_sizes",
    "location_capacities",
    "pick_sequence",
    "pick_costs",
    "location_zones",
)


def place_depot(request: SolveRequest, at: str | None, has_today: bool) -> Label | None:
    """Pins it, and returns its place. With `has_today`, a file of today's layout follows."""
    if not isinstance(depot := request.depot, str | int):
        return None
    index = next((k for k, name in enumerate(request.facilities or ()) if name == depot), depot)
    pins: Any = request.fixed or []
    today: Any = request.current_permutation
    if not (isinstance(pins, list) and all(isinstance(each, dict) for each in pins)):
        return None  # the solver says what is wrong with them
    is_listed = isinstance(today, list) and isinstance(index, int) and 0 <= index < len(today)
    pinned = next((k.get("location") for k in pins if k.get("facility") in (depot, index)), None)
    places = (
        pinned,
        None if at is None else location_at(request, at.strip(), index),
        today[index] if is_listed else None,
        None if request.move_depot else named(request.locations, str(depot)),
    )
    if None not in places[:2] and places[0] != places[1]:
        raise Refusal.at("/depot_at", f"The depot is fixed at {pinned!r} already.")
    if (place := next((each for each in places if each is not None), None)) is None:
        return None
    if is_listed and today[index] is None:
        today[index] = place
    if pinned is None and not request.move_depot and (at is not None or not has_today):
        pins.append({"facility": depot, "location": place})
        request.fixed = pins
    found: Label = place
    return found


def named(locations: Sequence[str] | None, text: str) -> str | None:
    return next((each for each in locations or () if key(each) == key(text)), None)


def location_at(request: SolveRequest, at: str, depot: Label) -> Label:
    if (name := named(request.locations, at)) is not None:
        return name
    if at.isdecimal() and len(at) < 10 and not request.locations:
        return int(at)
    if (point := point_in(at)) is None:
        cause = unknown(at, request.locations or (), "the locations")
        raise Refusal.at("/depot_at", f"{cause}. For a new location, give X,Y.")
    return add_location(request, [*point], depot)


def add_location(request: SolveRequest, point: list[float], depot: Label) -> Label:
    points: Any = request.coordinates
    if request.C is not None or not (
        isinstance(points, list) and points and isinstance(points[0], list)
    ):
        detail = "A new location goes only with coordinates, and without placement costs."
        raise Refusal.at("/depot_at", f"{detail} Add the depot to those tables, and give its name.")
    points.append((point + [0] * len(points[0]))[: max(len(points[0]), len(point))])
    sizes: Any = request.facility_sizes
    is_sized = isinstance(sizes, list) and isinstance(depot, int) and depot < len(sizes)
    for field in OF_EACH_LOCATION:
        if isinstance(values := getattr(request, field), list):
            size = sizes[depot] if is_sized else 1
            values.append(
                0 if field.startswith("pick") else None if field == "location_zones" else size
            )
    if not request.locations:
        return len(points) - 1
    name = str(request.depot)
    while named(request.locations, name):
        name += "*"
    request.locations = [*request.locations, name]
    return name


def refuse_unplaced(problem: Problem) -> None:
    if problem.depot is not None and problem.depot not in dict(problem.pins):
        raise unplaced(problem.facilities.label(problem.depot), may_move=True)


def unplaced(depot: Label, may_move: bool) -> Refusal:
    cause = f"The depot has no place: no location holds {shortened(str(depot))!r} or has that name."
    return Refusal.at("/depot_at", cause).advising(
        "Give --depot-at with a location's name or with X,Y"
        + ", or --move-depot to let the search place it" * may_move
    )
