"""The files and assumptions that /import and the command take. No imports, for `--help`."""

PARTS = {
    "problem": "A whole problem: request JSON, a QAPLIB .dat, or a workbook.",
    "flow": "A from-to matrix or list. Several add up.",
    "routings": "Parts, with their volumes and steps. Several add up.",
    "volumes": "Part and volume, for routings that have none.",
    "orders": "An order and an item on each line; or items with their picks. Several add up.",
    "relationships": "A REL chart of letters, or a list.",
    "unit_costs": "The cost of a unit of flow over a unit of distance, for each pair.",
    "distance": "A matrix or a from-to list of distances.",
    "coordinates": "Name, x, y, and perhaps z, size, capacity, zone, product and so on; or slots.",
    "aisles": "From x, from y, to x, to y, and perhaps one way; for blocks also width, or a DXF.",
    "zones": "For blocks: name, x, y, width and height. Or a DXF.",
    "cost": "The cost of each facility at each location.",
    "facilities": "Name, and any of size, fixed, current, move cost, forbidden, zone and count.",
    "blocks": "For a block layout: name, and area or width and height; perhaps x and y. Or a DXF.",
    "separations": "A, b, and min distance, max distance or both.",
    "settings": "Rows for metric, depot, order cost, max moves, floor, a column and so on.",
    "solution": "Today's layout: a .sln, a result's JSON, a table of places, or for blocks a DXF.",
}
METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
# What a caller may say to settle a doubt that no other option does. docs/files.md explains each.
ASSUMPTIONS = (
    *("same-names", "different-names", "read-hidden", "skip-hidden", "labels", "no-labels"),
    *("skip-sheets", "skip-references", "same-order", "one-sided", "add-rows", "routes-as-split"),
    *("blank-is-zero", "blank-is-one", "blank-is-above", "zones-as-today"),
)
