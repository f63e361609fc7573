"""What a heat map shows over its colours: the aisles' names, the zones, and what has moved."""

import re
from itertools import takewhile
from xml.etree.ElementTree import Element

import numpy as np
import scipy

from qapnet.service.export.aisles import UNSCALED
from qapnet.service.export.svg import INK, add, add_with_halo
from qapnet.solver import Array, Problem

ZONE_COLOURS = ("#6a3fb5", "#0b7a75", "#1f6bab", "#8a6d00", "#b0357f", "#4c7a1f")
MOST_NAMED, MOST_ZONED, LETTER = 60, 12, 0.7  # a letter's width, over its height


def outline(panel: Element, d: str, colour: str, **attributes: str) -> None:
    """Over a white line, so that it shows on dark cells as on light ones."""
    add(panel, "path", d=d, fill="none", stroke="#fff", stroke_width=2.5, **UNSCALED)
    add(panel, "path", d=d, fill="none", stroke=colour, **UNSCALED, **attributes)


def shared_start(names: list[str]) -> str:
    """In whole words or numbers."""
    columns = zip(*(re.findall(r"\d+|[^\W\d_]+|.", each) for each in names), strict=False)
    shared = takewhile(lambda pieces: len(set(pieces)) == 1, columns)
    return re.sub(r"[\W_]+$", "", "".join(pieces[0] for pieces in shared))


def name_aisles(
    panel: Element, problem: Problem, centres: Array, aisles: Array, font_size: float
) -> None:
    """By what the names of their slots begin with, or by number. A cross aisle has few."""
    starts, spans = aisles[:, 0], aisles[:, 1] - aisles[:, 0]
    nearest, least = np.zeros(len(centres), int), np.full(len(centres), np.inf)
    for k, (start, span) in enumerate(zip(starts, spans, strict=True)):
        shares = ((centres - start) @ span / (span @ span or 1)).clip(0, 1)
        apart = np.linalg.norm(centres - start - shares[:, None] * span, axis=1)
        nearest[apart < least], least = k, np.minimum(apart, least)
    counts = np.bincount(nearest, minlength=len(aisles))
    racked = np.flatnonzero(counts > counts.max() / 4)
    is_free = ~np.isin(np.arange(len(centres)), problem.allowed.pins)
    own = (problem.locations.labels(np.flatnonzero((nearest == k) & is_free)) for k in racked)
    names = [shared_start(list(map(str, each))) if problem.locations.names else "" for each in own]
    if not all(names) or len(set(names)) < len(names):
        names = [str(k + 1) for k in range(len(racked))]
    labels = Element("g", {"font-size": f"{font_size:.1f}", "fill": INK, "data-aisle-names": ""})
    drawn = [np.full(2, np.inf)]
    for k, name in zip(racked.tolist(), names, strict=True):
        at = min(aisles[k], key=lambda end: (round(end[1]), end[0]))
        is_clear = (np.abs(at - drawn) / font_size > (LETTER * len(name), 1.1)).any(axis=1).all()
        if is_clear and len(drawn) <= MOST_NAMED:
            add(labels, "text", name[:20], x=at[0], y=at[1] - 4)
            drawn.append(at)
    add_with_halo(panel, labels)


def mark_zones(panel: Element, problem: Problem, tiles: Array) -> dict[str, str]:
    """A frame around each patch of a zone. Returns the colour of each."""
    if not (zones := problem.rules.zones):
        return {}
    named = [(k, name) for k, name in enumerate(zones.names) if name][:MOST_ZONED]
    spots, spot_of = np.unique(tiles[:, :2].round(1), axis=0, return_inverse=True)
    near = scipy.spatial.KDTree(spots).query(spots, min(9, len(spots)))[1].reshape(len(spots), -1)
    zone_at = np.zeros(len(spots), int)
    zone_at[spot_of.ravel()] = zones.zoning.zones
    colours = {}
    for number, (zone, name) in enumerate(named):
        colour = colours[name] = ZONE_COLOURS[number % len(ZONE_COLOURS)]
        own = tiles[zones.zoning.zones == zone]
        low, high = own[:, :2].min(axis=0), (own[:, :2] + own[:, 2:]).max(axis=0)
        inside = zone_at[((low <= spots) & (spots < high)).all(axis=1)]
        if (inside == zone).mean() < 0.9:  # it is scattered, so the slots at its edge are marked
            is_edge = ((zone_at[near] != zone_at[:, None]).any(axis=1) & (zone_at == zone))[
                spot_of.ravel()
            ]
            d = "".join(
                f"M{x:.1f} {y:.1f}h{width:.1f}" for x, y, width, _ in tiles[is_edge].tolist()
            )
        else:
            d = "M{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}z".format(*low - 1, *high + 1, low[0] - 1)
        add(
            panel, "path", d=d, fill="none", stroke=colour, stroke_width=2, data_zone="", **UNSCALED
        )
    return colours
