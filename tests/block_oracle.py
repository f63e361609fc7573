"""Block layouts by the contract's words, and random problems. Nothing here imports the solver."""

from itertools import combinations

import numpy as np


def distance(request, one, other):
    dx, dy = (
        one[start] + one[side] / 2 - other[start] - other[side] / 2
        for start, side in (("x", "width"), ("y", "height"))
    )
    return np.hypot(dx, dy) if request.get("metric") == "euclidean" else abs(dx) + abs(dy)


def energy(request, rectangles):
    return sum(
        amount * distance(request, rectangles[i], rectangles[j])
        for (i, j), amount in np.ndenumerate(request["F"])
    )


def faults(request, rectangles):
    floor, blocks = request["floor"], request["blocks"]
    slack = 1e-9 * max(floor["width"], floor["height"])
    for block, placed in zip(blocks, rectangles, strict=True):
        if not keeps_shape(block, placed, slack) or placed["name"] != block["name"]:
            yield "shape", block, placed
        for start, side in (("x", "width"), ("y", "height")):
            if (
                not -slack
                <= placed[start] - floor.get(start, 0)
                <= floor[side] - placed[side] + slack
            ):
                yield "floor", placed
    for (a, one), (b, other) in combinations(enumerate(rectangles), 2):
        gap = 0 if "x" in blocks[a] and "x" in blocks[b] else request.get("min_gap", 0)
        if not ("x" in blocks[a] and "x" in blocks[b]):
            gap = max(gap, blocks[a].get("clearance", 0), blocks[b].get("clearance", 0))
        clear = max(
            max(one[start] - other[start] - other[side], other[start] - one[start] - one[side])
            for start, side in (("x", "width"), ("y", "height"))
        )
        if one["width"] and other["width"] and clear < gap - slack:
            yield "gap", one, other
    for rule in request.get("separations", []):
        apart = distance(request, rectangles[rule["a"]], rectangles[rule["b"]])
        if (
            not rule.get("min_distance", 0) - slack
            <= apart
            <= rule.get("max_distance", np.inf) + slack
        ):
            yield "separation", rule


def keeps_shape(block, placed, slack):
    short, long = sorted([placed["width"], placed["height"]])
    if "area" in block:
        aspect = block.get("max_aspect", np.inf if "min_side" in block else 4)
        has_area = abs(short * long - block["area"]) <= 1e-9 * block["area"]
        return (
            has_area
            and long <= aspect * short + slack
            and short >= block.get("min_side", 0) - slack
        )
    if "x" in block:
        return all(placed[key] == block.get(key, 0) for key in ("x", "y", "width", "height"))
    sides, wanted = ([each["width"], each["height"]] for each in (placed, block))
    return sides == wanted or (block.get("rotate", True) and sides[::-1] == wanted)


def cut_problem(seed, fewest=6, most=13, spare=0.2):
    """A random mix of all kinds of block, and the valid layout that it was cut from."""
    rng = np.random.default_rng(seed)
    floor = rng.uniform(20, 60, 2) * rng.choice([1e-3, 1, 1, 1e3])
    cells = [np.array([0, 0, *floor])]
    for _ in range(rng.integers(fewest, most) if seed % 10 else seed % 3):
        first = cells.pop(
            rng.choice(
                len(cells),
                p=(odds := np.prod(cells, axis=1, where=[False, False, True, True]) ** 2)
                / odds.sum(),
            )
        )
        axis, second = first[2:].argmax(), first.copy()
        first[2 + axis] *= rng.uniform(0.3, 0.7)
        second[[axis, 2 + axis]] += first[2 + axis], -first[2 + axis]
        cells += [first, second]
    cells, shrink = np.array(cells), np.sqrt(1 - spare)
    gap = rng.choice([0, 0.8]) * (1 - shrink) * cells[:, 2:].min()
    sides = cells[:, 2:] * shrink
    corners = cells[:, :2] + gap / 2 + rng.random(sides.shape) * (cells[:, 2:] - sides - gap)
    blocks, layout = [], []
    for number, (x, y, width, height) in enumerate(np.hstack([corners, sides]).tolist()):
        name, short, long = {"name": f"Block {number}"}, *sorted([width, height])
        kinds = [
            {"area": width * height, "max_aspect": long / short * rng.uniform(1, 2)},
            {"area": width * height, "min_side": short * rng.uniform(0.6, 1)},
            {"area": width * height} | ({} if long < 4 * short else {"min_side": 0}),
            {"width": height, "height": width},
            {"width": width, "height": height, "rotate": False},
            {"x": x, "y": y, "width": width, "height": height},
        ]
        blocks.append(name | kinds[rng.choice(6, p=[0.3, 0.15, 0.2, 0.12, 0.08, 0.15])])
        layout.append(name | kinds[-1])
    for number in range(rng.integers(3)):
        blocks.append(
            {"name": f"Door {number}", "x": floor[0] * rng.random(), "y": floor[1] * number}
        )
        layout.append(blocks[-1] | {"width": 0, "height": 0})
    n = len(blocks)
    request = {
        "floor": dict(zip(("width", "height"), floor.tolist(), strict=True)),
        "blocks": blocks,
        "F": (
            rng.integers(-2 if seed % 3 else 0, 20, (n, n)) * (rng.random((n, n)) < 4 / n)
        ).tolist(),
        "metric": str(rng.choice(["manhattan", "euclidean"])),
        "min_gap": gap,
        "separations": [],
    }
    for _ in range(rng.integers(3) * (n > 1)):
        a, b = rng.choice(n, 2, replace=False).tolist()
        limit, margin = [("min_distance", 0.9), ("max_distance", 1.1)][rng.integers(2)]
        apart = distance(request, layout[a], layout[b])
        request["separations"].append({"a": a, "b": b, limit: apart * margin})
    return request, layout
