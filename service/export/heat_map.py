"""The plan of a large floor: each location coloured by how busy it is, today and as proposed."""

from xml.etree.ElementTree import Element

import numpy as np

from qapnet.service.export.aisles import draw_aisles, traffic_of
from qapnet.service.export.floor import Floor
from qapnet.service.export.heat_marks import mark_zones, name_aisles, outline
from qapnet.service.export.sheet import MARGIN, new_sheet
from qapnet.service.export.svg import FLOW, INK, MUTED, add
from qapnet.service.export.tiles import tiles_at
from qapnet.solver import Array, Links, Permutation, Problem

COLOURS = ("#fcefc0", "#fbd97d", "#f9b04e", "#f07f35", "#d9472b", "#a31f2c", "#5c0f2e")
VACANT, PINNED = "#e3e8ed", "#17753e"
# The share of the locations below each colour. A few are far busier than the rest.
SHARES = (0, 0.3, 0.55, 0.75, 0.88, 0.96, 0.99)
LONGEST_SIDE, NARROWEST, CAPTION, LEGEND, SWATCH, WIDEST_TRAFFIC = 760, 800, 28, 56, 62, 10
BORDER = 26  # for the names of aisles, and their traffic
MOST_OUTLINED = 0.25  # of the facilities. If more have moved, outlines would hide the colours


def heat_map(problem: Problem, permutation: Permutation, floor: Floor, title: str) -> Element:
    layouts = (
        {"": permutation}
        if problem.current is None
        else {"Today": problem.today_beside(permutation)}
    )
    has_moved = permutation != next(iter(layouts.values()))
    if has_moved.any():
        layouts["Proposed"] = permutation
    tiles = tiles_at(floor.points)
    corners = np.concatenate([tiles[:, :2], tiles[:, :2] + tiles[:, 2:], *floor.aisles])
    scale = LONGEST_SIDE / np.ptp(corners, axis=0).max()
    origin = corners.min(axis=0) - BORDER / scale
    size = np.ptp(corners, axis=0) * scale + 2 * BORDER
    tiles = (tiles - (*origin, 0, 0)) * scale
    is_wide = size[0] > 2.5 * size[1]
    step = (size + 2 * MARGIN + (0, CAPTION)) * (not is_wide, is_wide)
    width, height = size + step * (len(layouts) - 1) + 2 * MARGIN + (0, CAPTION)
    enlarged = max(width / 1000, 1)  # a wide sheet is shown smaller, but its text should not be
    top, height = height, height + (LEGEND + 16 * bool(problem.rules.zones)) * enlarged
    svg = new_sheet(max(width, NARROWEST), height, title)

    heats = [heat_of(problem, layout, floor) for layout in layouts.values()]
    limits = class_limits(heats[-1])
    traffics = [traffic_of(problem, layout, floor) for layout in layouts.values()]
    busiest = max(each.busiest for each in traffics)
    is_outlined = has_moved & (has_moved.mean() <= MOST_OUTLINED)
    for k, (caption, layout) in enumerate(layouts.items()):
        x, y = (MARGIN + max(NARROWEST - width, 0) / 2, MARGIN + CAPTION) + k * step
        label(svg, caption, x, y - 8, font_size=15 * enlarged, font_weight=600, fill=INK)
        panel = add(svg, "svg", x=x, y=y, width=size[0], height=size[1], data_panel=caption)
        panel.set("data-unit", "picks" if is_picking_only(problem) else "in and out")
        panel.set("viewBox", "0 0 {:.1f} {:.1f}".format(*size))
        own = tiles[layout.argsort()] if floor.is_transposed else tiles
        draw_tiles(panel, own, heats[k], limits)
        for chosen, colour in ((is_outlined, INK), (problem.allowed.pins == layout, PINNED)):
            if chosen.any():
                outline(panel, rectangles(own[layout[chosen]]), colour)
        draw_aisles(
            panel,
            floor,
            traffics[k],
            lambda at: (at - origin) * scale,
            0.3,
            busiest / WIDEST_TRAFFIC,
        )
        zones = mark_zones(panel, problem, own)
        if len(floor.aisles):
            centres = own[:, :2] + own[:, 2:] / 2
            name_aisles(panel, problem, centres, (floor.aisles - origin) * scale, 12 * enlarged)

    notes = [floor.note, "Outlined: moved." * bool(is_outlined.any())]
    kind = "Picks" if is_picking_only(problem) else "Flow in and out"
    legend = add(svg, "g", transform=f"translate(0 {top:.1f}) scale({enlarged:.2f})")
    draw_legend(legend, kind, limits, busiest, " ".join(notes).strip())
    left = MARGIN
    for name, colour in zones.items():
        label(legend, text := f"□ {name[:20]}", left, 64, fill=colour)
        left += 7 * len(text) + 12
    return svg


def is_picking_only(problem: Problem) -> bool:
    return bool(problem.tours) and not len(problem.links.amounts)


def heat_of(problem: Problem, layout: Permutation, floor: Floor) -> Array:
    """Of each location. A vacant one has NaN."""
    places, m = layout.astype(int), problem.locations.count
    if floor.is_transposed:
        *ends, amounts = Links.of(problem.distance)
    else:
        *ends, amounts = problem.trips(layout)
        ends = [places[each] for each in ends]
    total = np.bincount(np.concatenate(ends), np.tile(np.abs(amounts), 2), m)
    heat = total / (2 if is_picking_only(problem) else 1)  # a pick is a leg in and a leg out
    return np.where(np.bincount(places, minlength=m) > 0, heat, np.nan)


def class_limits(heat: Array) -> Array:
    """The least heat of each colour, in round figures."""
    limits = np.quantile(heat[~np.isnan(heat)], SHARES[1:], method="lower")
    return np.unique([0, *(float(f"{each:.2g}") for each in limits)])


def colours_for(limits: Array) -> list[str]:
    return [COLOURS[round(k)] for k in np.linspace(0, len(COLOURS) - 1, len(limits))]


def draw_tiles(panel: Element, tiles: Array, heat: Array, limits: Array) -> None:
    """One path a colour, since a browser slows down on an element a location."""
    classes = np.where(np.isnan(heat), 0, np.searchsorted(limits, heat, side="right"))
    for number, colour in enumerate([VACANT, *colours_for(limits)]):
        if len(chosen := np.flatnonzero(classes == number)):
            add(
                panel,
                "path",
                d=rectangles(tiles[chosen]),
                fill=colour,
                data_locations=" ".join(map(str, chosen)),
                data_amounts=" ".join(f"{each:.10g}" for each in np.nan_to_num(heat[chosen])),
            )


def rectangles(tiles: Array) -> str:
    digits = max(round(1.5 - np.log10(tiles[:, 2:].min())), 1)
    shape = "M{0:.#f} {1:.#f}h{2:.#f}v{3:.#f}h-{2:.#f}z".replace("#", str(digits))
    return "".join(shape.format(*tile) for tile in (tiles * (1, 1, 0.94, 0.94)).tolist())


def draw_legend(svg: Element, kind: str, limits: Array, busiest: float, note: str) -> None:
    label(svg, f"{kind}, at least", MARGIN, 6)
    texts = [*(f"{each:,g}" for each in limits), "Vacant"]
    for k, (text, colour) in enumerate(zip(texts, [*colours_for(limits), VACANT], strict=True)):
        add(svg, "rect", x=MARGIN + k * SWATCH, y=12, width=SWATCH, height=9, fill=colour)
        label(svg, text, MARGIN + k * SWATCH, 34)
    if busiest:
        left = 2 * MARGIN + len(texts) * SWATCH
        label(svg, "Traffic, by width", left, 6)
        wedge = f"M{left} 16l150 {-WIDEST_TRAFFIC / 2}v{WIDEST_TRAFFIC}z"
        add(svg, "path", d=wedge, fill=FLOW)
        label(svg, f"up to {busiest:,.10g}", left, 34)
    label(svg, note, MARGIN, 48)


def label(svg: Element, text: str, x: float, y: float, **style: object) -> None:
    if text:
        add(
            svg,
            "text",
            text,
            x=x,
            y=y,
            text_anchor="start",
            **{"font_size": 12, "fill": MUTED} | style,
        )
