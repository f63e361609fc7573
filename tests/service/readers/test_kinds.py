"""A file's kind is told by its content, and only then by its name."""

import io
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
SAVED = sorted(ROOT.glob("tests/compatibility/format_*/*/layout.*"))
EXAMPLES = {
    "aisles.csv": "aisles",
    "bays.csv": "coordinates",
    "departments.csv": "blocks",
    "flow.csv": "flow",
    "halls.json": "problem",
    "orders_may.csv": "orders",
    "plant.xlsx": "problem",
    "routes.csv": "routings",
    "site.dxf": "floor",
    "slot_codes.csv": "coordinates",
    "slots.csv": "coordinates",
}


def parts_of(client, name, content):
    answer = client.post("/identify", data={"file": (io.BytesIO(content), name)})
    return answer.json["files"][0]["parts"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_content_decides(client, name):
    content = (ROOT / "examples" / name).read_bytes()
    assert parts_of(client, "export", content)[0] == EXAMPLES[name]
    assert parts_of(client, "separations" + Path(name).suffix, content)[0] == EXAMPLES[name]


def test_every_saved_layout_is_one_under_any_name(client):
    kinds = {parts_of(client, "flows (1)", path.read_bytes())[0] for path in SAVED}
    assert kinds == {"solution"}


@pytest.mark.parametrize(
    ("name", "content", "parts"),
    [
        ("table", b"0,1\n2,0\n", ["flow", "distance"]),
        ("distances.csv", b"0,1\n2,0\n", ["distance"]),
        ("table", b"2\n0 1\n1 0\n0 3\n3 0\n", ["problem"]),
        ("table", b"aisle,bay,level,sku\n1,1,1,Nut\n1,2,1,Rod\n", ["coordinates"]),
        ("table", b"slot,distance\nA,1\nB,2\n", ["coordinates"]),
        ("todays_slots.csv", b"product,slot\nNut,A\nRod,B\n", ["solution"]),
        ("table", b"Lunch is at noon", []),
        ("orders.xlsx", b"PK\x03\x04 damaged", ["orders"]),
        ("table", b"", []),
    ],
)
def test_the_name_settles_what_the_content_leaves_open(client, name, content, parts):
    assert parts_of(client, name, content) == parts
