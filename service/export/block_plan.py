"""Blocks on their floor, to scale, as SVG."""

from xml.etree.ElementTree import Element, tostring

import numpy as np

from qapnet.service.contract.block_schemas import BlockFields
from qapnet.service.export.block_labels import label_block, label_point
from qapnet.service.export.block_site import (
    AISLE,
    DOOR,
    MARGIN,
    ZONE,
    Frame,
    busiest,
    draw_aisles,
    draw_doors,
    draw_zones,
)
from qapnet.service.export.sheet import FILLS, draw_flows, new_sheet
from qapnet.service.export.svg import BACKGROUND, FLOW, INK, MUTED, add, add_with_halo
from qapnet.solver import Array, BlockProblem, Plan, is_whole

LARGEST_FLOOR = np.array([820, 620])
FILLS_BY_KIND = {
    "department": "#ffffff",
    "machine": "#dde6f7",
    "fixed": FILLS["pinned"],
    "obstacle": "#c3cbd3",
    "wall": "#c3cbd3",
    "moved": FILLS["moved"],
}
SPARE = "#e7ebef"
SMALLEST_LABELLED = 20  # pixels of an obstacle. A column's name would only hide it
LEGEND_ROW, LEGEND_LETTER = 20, 6.6


def kinds_of(problem: BlockProblem) -> list[str]:
    tests = [
        problem.is_wall,
        problem.areas == 0,
        problem.is_obstacle,
        problem.is_fixed,
        problem.is_soft,
    ]
    return list(
        np.select(tests, ["wall", "point", "obstacle", "fixed", "department"], "machine").tolist()
    )


def block_plan_svg(request: BlockFields, problem: BlockProblem, plan: Plan) -> str:
    """A block that has no place is left out. Today's layout goes to the left, if it differs."""
    spread = max(np.sqrt((~problem.is_obstacle).sum() / 50), 1)
    frame = Frame(problem, (LARGEST_FLOOR / problem.floor).min() * spread)
    is_priced = is_whole(problem, plan)
    is_moved = problem.is_moved(plan.rectangles)
    plans = [plan, problem.today_beside(plan)] if is_moved.any() and is_priced else [plan]
    heaviest = max(busiest(problem, each) for each in plans) if is_priced else 0
    width, height = frame.size + 2 * MARGIN
    legend = Element("g", {"text-anchor": "start", "font-size": "12", "data-legend": ""})
    height += draw_legend(legend, legend_of(request, problem, plan, heaviest), width, height)
    title = f"Layout with energy {problem.energy(plan):.12g}" if is_priced else "Floor"
    svg = new_sheet(width, height, title)
    svg.set("data-scale", str(frame.scale))
    svg.append(legend)
    draw_plan(svg, request, frame, plan, is_moved, heaviest if is_priced else None)
    if plans[1:]:
        svg.set("data-proposal", svg.attrib["viewBox"])
        svg.set("viewBox", f"{-width:.0f} 0 {2 * round(width)} {height:.0f}")
        svg.set("width", str(2 * round(width)))
        today = add(svg, "g", data_today="", transform=f"translate({-width:.0f} 0)")
        add(today, "rect", width=width + 1, height=height, fill=BACKGROUND)
        draw_plan(today, request, frame, plans[1], is_moved, heaviest)
        for group in today.iter("g"):
            group.attrib.pop("data-facility", None)
        for x, word, each in zip((width, 0), ("Proposed", "Today"), plans, strict=True):
            text = f"{word}: {problem.energy(each):,.7g}"
            add(today, "text", text, x=x + width / 2, y=16, font_size=14, fill=INK)
    return tostring(svg, encoding="unicode")


def draw_plan(
    svg: Element,
    request: BlockFields,
    frame: Frame,
    plan: Plan,
    is_moved: Array,
    heaviest: float | None,
) -> None:
    """Flows are drawn only with `heaviest`, the traffic that is to be the widest."""
    problem, rectangles = frame.problem, plan.rectangles
    draw_floor(svg, problem.floor, frame.size, request.unit or "")
    draw_aisles(svg, frame, plan, heaviest)
    sizes, centres = (
        rectangles[:, 2:] * frame.scale,
        frame.at(rectangles[:, :2] + rectangles[:, 2:] / 2),
    )
    names, kinds = problem.blocks.names or (), kinds_of(problem)
    # The smallest come last, so that no block hides another.
    order = [k for k in np.argsort(-problem.areas, kind="stable").tolist() if sizes[k].min() >= 0]
    for block in order:
        state = "pinned" if problem.is_fixed[block] else "moved" if is_moved[block] else "kept"
        group = add(svg, "g", data_facility=block, data_state=state, data_kind=kinds[block])
        place = "{:.4g} × {:.4g} at ({:.7g}, {:.7g})".format(*np.roll(rectangles[block], 2))
        add(group, "title", f"{names[block]}: {place}")
        if kinds[block] == "point":
            x, y = centres[block]
            add(group, "circle", cx=x, cy=y, r=7, fill="#17753e", stroke="#fff", stroke_width=2)
        else:
            fill = FILLS_BY_KIND["moved" if state == "moved" else kinds[block]]
            frame.box(
                group,
                rectangles[block],
                fill=fill,
                stroke=fill if kinds[block] == "wall" else MUTED,
            )
    overlay = add(svg, "g", pointer_events="none")
    if request.drawing:
        paths = (frame.at(np.reshape(k[: len(k) // 2 * 2], (-1, 2))) for k in request.drawing.lines)
        d = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in k) for k in paths if len(k))
        add(overlay, "path", d=d, fill="none", stroke=INK, stroke_width="0.8", data_building="")
    for block in (each for each in order if problem.clearances[each]):
        around = rectangles[block] + problem.clearances[block] * np.array([-1, -1, 2, 2])
        frame.box(overlay, around, fill="none", stroke=MUTED, stroke_dasharray="3 3")
    labels = Element("g")
    draw_zones(overlay, labels, frame)
    draw_doors(overlay, frame, plan)
    if heaviest is not None and not plan.aisles:
        draw_flows(overlay, problem.links, centres, names)
    for block in order:
        is_small = kinds[block] == "obstacle" and sizes[block].min() <= SMALLEST_LABELLED
        if kinds[block] == "point":
            label_point(labels, names[block], centres[block], MARGIN + frame.size * [[0], [1]])
        elif kinds[block] != "wall" and not is_small:
            label_block(labels, names[block], centres[block], sizes[block])
    add_with_halo(overlay, labels)


def legend_of(
    request: BlockFields, problem: BlockProblem, plan: Plan, heaviest: float
) -> dict[str, str | None]:
    """Each entry, with its colour."""
    kinds = set(kinds_of(problem)) | (
        {"moved"} if problem.is_moved(plan.rectangles).any() else set()
    )
    entries: dict[str, str | None] = {
        k.capitalize(): fill for k, fill in FILLS_BY_KIND.items() if k in kinds
    }
    entries |= {"Zone": ZONE} if problem.zones.names else {}
    if plan.aisles:
        entries |= {"Aisle": AISLE, "Door": DOOR, f"Traffic, up to {heaviest:,.6g}": FLOW}
    elif not problem.has_aisles:
        entries["Flows, from centre to centre"] = FLOW
    return entries | ({f"Lengths in {request.unit}": None} if request.unit else {})


def draw_legend(legend: Element, entries: dict[str, str | None], width: float, top: float) -> float:
    """Its height."""
    x, y = float(MARGIN), top + LEGEND_ROW
    for text, colour in entries.items():
        if x + (length := 30 + LEGEND_LETTER * len(text)) > width and x > MARGIN:
            x, y = MARGIN, y + LEGEND_ROW
        if colour:
            add(legend, "path", d=f"M{x:.0f} {y - 10:.0f}h12v12h-12z", fill=colour, stroke=MUTED)
        add(legend, "text", text, x=x + 17 * bool(colour), y=y, fill=MUTED)
        x += length
    return y - top + LEGEND_ROW / 2


def draw_floor(svg: Element, sides: Array, size: Array, unit: str) -> None:
    (width, height), style = size, {"font_size": 12, "fill": MUTED}
    add(
        svg,
        "rect",
        x=MARGIN,
        y=MARGIN,
        width=width,
        height=height,
        fill=SPARE,
        stroke=INK,
        stroke_width=2,
    )
    left, below = MARGIN - 26, MARGIN + height + 26
    across = f"M{MARGIN} {below - 4:.0f}v8m0 -4h{width:.0f}m0 -4v8"
    down = f"M{left - 4} {MARGIN}h8m-4 0v{height:.0f}m-4 0h8"
    add(svg, "path", d=across + down, stroke=MUTED, fill="none")
    add(svg, "text", f"{sides[0]:g} {unit}", x=MARGIN + width / 2, y=below + 14, **style)
    turn = f"translate({left - 5} {MARGIN + height / 2:.0f}) rotate(-90)"
    add(svg, "text", f"{sides[1]:g} {unit}", transform=turn, **style)
