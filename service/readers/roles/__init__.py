"""What a table can stand for. A role is a reader, and a row of this table."""

import re
from collections.abc import Callable
from typing import NamedTuple

from qapnet.service.readers.roles import (
    blocks,
    charts,
    costs,
    facilities,
    markings,
    orders,
    places,
    relationships,
    routings,
    rules,
    volumes,
)
from qapnet.service.readers.roles.plant import Plant, Reading
from qapnet.service.readers.tables.lists.pairs import AMOUNTS, FROM_TO, PLACEMENT, UNIT_COST
from qapnet.service.readers.tables.table import Table, words_of


class Role(NamedTuple):
    read: Callable[[Table, Plant], Reading]
    called: str  # as a sheet or a caption


def having(words: str) -> str:
    return rf".*\b({words})\b.*"


# In the order in which they are added, so that names are known before they are referred to.
ROLES = {
    "distance": Role(charts.read_distance, "d|d .*|" + having("dist|distances?")),
    "coordinates": Role(
        places.read_coordinates, "xy|locations|" + having("coords?|coordinates|positions")
    ),
    "aisles": Role(markings.read_aisles, "aisles?"),
    "flow": Role(charts.read_flow, "f|" + having("flows?|from.?to")),
    "facilities": Role(facilities.read_facilities, "facilities"),
    "blocks": Role(blocks.read_blocks, "blocks"),
    "zones": Role(markings.read_zones, "zones?"),
    "volumes": Role(volumes.read_volumes, "(?!)"),  # a sheet of that name may as well hold flows
    "routings": Role(routings.read_routings, "routings?( sheet)?|routes"),
    "orders": Role(orders.read_orders, "orders|order lines"),
    "relationships": Role(relationships.read_relationships, "(rel|relationships?)( chart)?"),
    "settings": Role(rules.read_settings, "settings"),
    "cost": Role(costs.read_cost, "c|" + having("costs?")),
    "unit_costs": Role(costs.read_unit_costs, having("(unit|handling) costs?")),
    "separations": Role(rules.read_separations, "separations?"),
}
SAVED_BLOCKS = {"door": "door", "fixed": "fixed"}
SAVED_BLOCKS |= {k: blocks.BLOCKS[k] for k in ("width", "height", "x", "y", "name")}
# The fields of each table as a list, the most needed first, with the words that head them.
FIELDS = {
    "distance": FROM_TO | {"amount": AMOUNTS["distance"][1]},
    "coordinates": places.FIELDS,
    "aisles": markings.AISLES,
    "zones": markings.ZONES,
    "flow": FROM_TO | {"amount": AMOUNTS["flow"][1], "unit_cost": UNIT_COST},
    "facilities": {"name": ""} | facilities.FACILITIES,
    "blocks": {"name": "", "area": "", "width": "", "height": ""} | blocks.BLOCKS,
    "volumes": volumes.HEADINGS,
    "routings": routings.FIELDS,
    "orders": orders.FIELDS,
    "relationships": relationships.HEADINGS,
    "cost": PLACEMENT | {"amount": AMOUNTS["cost"][1]},
    "unit_costs": FROM_TO | {"amount": UNIT_COST},
    "separations": {"a": "", "b": ""} | rules.SEPARATIONS,
    "solution": PLACEMENT | SAVED_BLOCKS,
}
# The words that users have for fields of a list of pairs.
PLACED = {"facility": "from", "location": "to"}
SAME_AS = {
    "distance": {"distance": "amount"},
    "cost": PLACED | {"cost": "amount"},
    "unit_costs": {"cost": "amount"},
    "solution": PLACED,
}
ADDED_UP = ("flow", "routings", "orders")  # if given twice
FLOW_ROLES = ("flow", "routings", "orders", "relationships")
PLACE_ROLES = ("coordinates", "distance", "blocks")


def role_called(title: str) -> str | None:
    words = words_of(title)
    fitting = [name for name, role in ROLES.items() if re.fullmatch(role.called, words)]
    if "unit_costs" in fitting:
        return "unit_costs"
    if len(fitting) > 1 and "flow" not in words:  # as in "from-to distances"
        fitting = [name for name in fitting if name != "flow"]
    return fitting[0] if len(fitting) == 1 else None
