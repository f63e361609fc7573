"""Blocks along aisles by the contract's words, and random halls. Nothing here imports the solver.

Ways are found on a grid of all the coordinates that occur, by Floyd and Warshall's algorithm.
"""

from itertools import pairwise, product

import numpy as np

from tests import block_oracle

SLACK = 1e-7
DOORS = {"left": (0, -1), "right": (0, 1), "bottom": (1, -1), "top": (1, 1)}


def box(entry):
    x, y = entry.get("x", 0), entry.get("y", 0)
    return [[x, x + entry.get("width", 0)], [y, y + entry.get("height", 0)]]


def line(aisle):
    return [sorted(pair) for pair in zip(aisle["from"], aisle["to"], strict=True)]


def cover(aisle):
    half = aisle["width"] / 2
    return [[a - half, b + half] if a == b else [a, b] for a, b in line(aisle)]


def clear(one, other):
    return max(max(a[0] - b[1], b[0] - a[1]) for a, b in zip(one, other, strict=True))


def within(inner, outer):
    return all(
        b[0] - SLACK <= a[0] and a[1] <= b[1] + SLACK for a, b in zip(inner, outer, strict=True)
    )


def approach(rectangle, door, aisles):
    """Its length, its stop and its strip; None if the door faces no aisle."""
    (axis, sense), sides = DOORS[door], box(rectangle)
    at, along = sides[axis][sense > 0], sum(sides[1 - axis]) / 2
    faced = [
        (sense * (cover(each)[axis][sense < 0] - at), k)
        for k, each in enumerate(aisles)
        if each["from"][axis] == each["to"][axis] and within([[along] * 2], [line(each)[1 - axis]])
    ]
    if not (faced := [each for each in faced if each[0] > -SLACK]):
        return None
    length, k = min(faced)
    half = min(sides[1 - axis][1] - sides[1 - axis][0], aisles[k]["width"]) / 2
    strip = [sorted([at, at + sense * length]), [along - half, along + half]]
    return length, (aisles[k]["from"][axis], along)[:: 1 - 2 * axis], strip[:: 1 - 2 * axis]


def stop_of(rectangle, aisles):
    if rectangle["width"]:
        return approach(rectangle, rectangle["door"], aisles)[:2]
    point = np.array([rectangle["x"], rectangle["y"]])
    stops = [point.clip(*np.transpose(line(k))) for k in aisles if within(box(rectangle), cover(k))]
    return 0, tuple(min(stops, key=lambda stop: np.abs(stop - point).sum()))


def ways_between(stops, aisles):
    marks = [
        {round(p[axis], 9) for p in stops + [k[end] for k in aisles for end in ("from", "to")]}
        for axis in (0, 1)
    ]
    nodes, edges = {}, []
    for aisle in aisles:
        own = sorted(p for p in product(*marks) if within([[k, k] for k in p], line(aisle)))
        own = own[:: 1 if aisle["from"] < aisle["to"] else -1]
        for a, b in pairwise(own):
            ends = [nodes.setdefault(p, len(nodes)) for p in (a, b)]
            length = abs(a[0] - b[0]) + abs(a[1] - b[1])
            edges += [(*ends, length)] + [(*ends[::-1], length)] * (not aisle.get("one_way"))
    table = np.where(np.eye(len(nodes)), 0, np.inf)
    for a, b, length in edges:
        table[a, b] = length
    for k in range(len(nodes)):
        table = np.minimum(table, table[:, [k]] + table[k])
    own = [nodes[round(x, 9), round(y, 9)] for x, y in stops]
    return table[np.ix_(own, own)]


def travellers(request):
    trips = np.array(request["F"]).clip(0) * (1 - np.eye(len(request["F"])))
    return np.flatnonzero((trips + trips.T).any(axis=1)).tolist()


def moved(request, rectangles):
    today = {each["name"]: box(each) for each in request.get("current_rectangles", [])}
    return [
        k["name"]
        for k in rectangles
        if not np.allclose(box(k), today.get(k["name"], box(k)), 0, 1e-4)
    ]


def energy(request, rectangles, aisles):
    total = request.get("move_costs", 0) * len(moved(request, rectangles))
    if not aisles:
        return total + block_oracle.energy(request, rectangles)
    flow, own = np.array(request["F"]), travellers(request)
    total += block_oracle.energy(request | {"F": flow.clip(max=0)}, rectangles)
    if own:
        lengths, stops = zip(*(stop_of(rectangles[k], aisles) for k in own), strict=True)
        ways = ways_between(list(stops), aisles) + np.add.outer(lengths, lengths)
        total += (flow[np.ix_(own, own)].clip(0) * ways * (1 - np.eye(len(own)))).sum()
    return total


def is_open(block, rectangle, rectangles, aisles):
    if not (way := "door" in rectangle and approach(rectangle, rectangle["door"], aisles)):
        return False
    side = "width" if rectangle["door"] in ("bottom", "top") else "height"
    if front := block.get("front"):
        may_turn = block.get("rotate", True) and "x" not in block
        if abs(rectangle[side] - block[front]) > SLACK or not (side == front or may_turn):
            return False
    return way[0] < SLACK or all(clear(way[2], box(k)) > -SLACK for k in rectangles if k["width"])


def broken(request, rectangles, aisles):
    """The rules that a floor without aisles lacks, each with the block that breaks it."""
    zones, floor = (
        {each["name"]: box(each) for each in request.get("zones", [])},
        box(request["floor"]),
    )
    found = (
        {("max_moves", "")}
        if len(moved(request, rectangles)) > request.get("max_moves", 999)
        else set()
    )
    for k, (block, placed) in enumerate(zip(request["blocks"], rectangles, strict=True)):
        own, is_free = box(placed), "x" not in block
        needs_door = (
            aisles
            and placed["width"]
            and (k in travellers(request) or (is_free and "door" in placed))
        )
        tests = {
            "zone": "zone" in block and not within(own, zones[block["zone"]]),
            "on_wall": block.get("on_wall") and within(own, np.add(floor, [3 * SLACK, -3 * SLACK])),
            "aisle": is_free and any(clear(own, cover(each)) < -SLACK for each in aisles or ()),
            "door": needs_door and not is_open(block, placed, rectangles, aisles),
        }
        found |= {(rule, block["name"]) for rule, is_broken in tests.items() if is_broken}
    return found


def random_hall(seed, count=7):
    """With every rule, and room to keep them. A third each: a loop of aisles, a width, neither."""
    rng = np.random.default_rng(seed)
    x, y = rng.choice([0, 1000.5], 2).tolist()
    blocks = [{"name": "Dock", "x": x, "y": y + 11}]
    blocks += [{"name": "Oven", "x": x + 20, "y": y + 2, "width": 6, "height": 4, "front": "width"}]
    blocks += [{"name": "Column", "x": x + 30, "y": y + 12.5, "width": 0.5, "height": 0.5}]
    for k in range(count):
        width, height = rng.integers(2, 8, 2).tolist()
        machine = {"width": width, "height": height, "rotate": bool(rng.integers(3))}
        shapes = [{"area": width * height, "max_aspect": 3}, machine, machine | {"front": "width"}]
        rules = [{}, {}, {}, {"zone": "Bay"}, {"on_wall": True}, {"clearance": 1}]
        blocks.append({"name": f"Block {k}"} | shapes[rng.integers(3)] | rules[rng.integers(6)])
    flow = rng.integers(-2, 20, (len(blocks),) * 2) * (rng.random((len(blocks),) * 2) < 0.3)
    flow[2] = flow[:, 2] = 0
    request = {
        "floor": {"x": x, "y": y, "width": 50, "height": 40},
        "blocks": blocks,
        "F": flow.tolist(),
        "min_gap": rng.choice([0, 0.5]).item(),
        "zones": [{"name": "Bay", "x": x + 22, "y": y + 14, "width": 28, "height": 26}],
        "separations": [{"a": 3, "b": 4, "min_distance": 12}] * int(rng.integers(2)),
    }
    corners = [[x + 12, y + 10], [x + 40, y + 10], [x + 40, y + 28], [x + 12, y + 28]]
    is_one_way = bool(rng.integers(2))
    loop = [
        {"from": a, "to": b, "width": 3, "one_way": is_one_way}
        for a, b in pairwise(corners + corners[:1])
    ]
    spur = {"from": [x, y + 10], "to": corners[0], "width": 4}
    return request | [{"aisles": [*loop, spur]}, {"aisle_width": 2.5}, {}][seed % 3]
