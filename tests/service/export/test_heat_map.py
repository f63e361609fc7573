import re
from collections import Counter

import numpy as np
import pytest

from benchmarks.warehouse import Racks, made_up
from qapnet.service.export.heat_map import COLOURS, VACANT
from tests.service.export.test_floor_plan import drawn

RACKS, N = Racks(5, 16, 4), 300
ORDERS = made_up(N, 400, 0)
REQUEST = RACKS.request(ORDERS, N)
TODAY, PROPOSED = [*range(N + 1)], RACKS.by_demand(ORDERS, N).tolist()


def tiles(panel):
    """Each location's amount, colour and rectangle."""
    found = {}
    for path in panel.findall("*[@data-locations]"):
        shapes = re.findall(r"M(\S+) ([^h]+)h([^v]+)v([^h]+)", path.get("d"))
        columns = path.get("data-locations").split(), path.get("data-amounts").split(), shapes
        for location, amount, shape in zip(*columns, strict=True):
            found[int(location)] = float(amount), path.get("fill"), np.array(shape, float)
    return found


def test_slots_are_coloured_by_picks_today_and_as_proposed(client):
    plan = drawn(client, **REQUEST, current_permutation=TODAY, permutation=PROPOSED)
    picks = Counter(item for order in ORDERS for item in order)
    for caption, layout in (("Today", TODAY), ("Proposed", PROPOSED)):
        found = tiles(plan.find(f"*[@data-panel='{caption}']"))
        assert [found[layout[i]][0] for i in range(1, N + 1)] == [picks[i] for i in range(1, N + 1)]
        assert {k for k, tile in found.items() if tile[1] == VACANT} == set(found) - set(layout)
        ranks = [COLOURS.index(colour) for _, colour in sorted(found[k][:2] for k in layout)]
        assert ranks == sorted(ranks)
        assert len(set(ranks)) > 4


GRID = [[k % 20, k // 20] for k in range(320)]
CHAIN = [{"from": k, "to": k + 1, "amount": k + 1} for k in range(319)]
DISTANCE = np.abs(np.array(GRID)[:, None] - GRID).sum(axis=2).tolist()
FLOWS = np.random.default_rng(0).integers(0, 9, (320, 320))
FLOORS = {
    "line": {"flows": CHAIN, "coordinates": [[k, 0] for k in range(320)]},
    "one point": {"flows": CHAIN, "coordinates": [[0, 0]] * 320},
    "levels": {"flows": CHAIN, "coordinates": [[k % 8, k // 8 % 10, k // 80] for k in range(320)]},
    "shared": {"flows": CHAIN, "coordinates": GRID, "location_capacities": [2] * 320},
    "distances": {"flows": CHAIN, "D": DISTANCE},
    "F as the floor": {"F": DISTANCE, "D": FLOWS.tolist()},
}


@pytest.mark.parametrize("name", FLOORS)
def test_every_location_has_a_tile_of_its_own(client, name):
    (panel,) = drawn(client, **FLOORS[name], permutation=[*range(320)]).findall("*[@data-panel]")
    found = tiles(panel)
    flows = FLOWS if "F" in FLOORS[name] else np.diag(np.arange(1, 320), 1)
    assert [found[k][0] for k in range(320)] == (flows.sum(axis=0) + flows.sum(axis=1)).tolist()
    corners, sizes = np.split(np.array([tile[2] for tile in found.values()]), 2, axis=1)
    offsets = (corners + sizes / 2)[:, None] - corners
    assert ((offsets > 0) & (offsets < sizes)).all(axis=2).sum() == 320  # no centre is covered


@pytest.mark.parametrize("racks", [Racks(3, 4, 1), RACKS], ids=["boxes", "heat map"])
def test_traffic_is_drawn_by_width_with_the_numbers_of_evaluate(client, racks):
    request = racks.request(made_up(12, 50, 0), 12) | {"permutation": [*range(13)]}
    totals = Counter()
    for each in client.post("/evaluate", json=request | {"traffic": True}).json["traffic"]:
        totals[frozenset([tuple(each["from"]), tuple(each["to"])])] += each["amount"]
    plan = drawn(client, **request)
    paths = plan.findall(".//*[@data-traffic]")
    assert sum(path.get("d").count("M") for path in paths) == len(totals)
    pairs = sorted(
        (float(each.get("data-traffic")), float(each.get("stroke-width"))) for each in paths
    )
    assert pairs[-1][0] == max(totals.values())
    assert [width for _, width in pairs] == sorted({width for _, width in pairs})
    assert not any("Q" in path.get("d") for path in plan.findall(".//{*}path"))
