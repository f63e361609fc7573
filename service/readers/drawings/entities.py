"""A DXF file's model space, as shapes in a plane."""

import io
import json
import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf import path, recover, units
from ezdxf.document import Drawing
from ezdxf.enums import InsertUnits
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.text import plain_text

from qapnet.service.contract.errors import Refusal
from qapnet.service.export.block_files import APPLICATION
from qapnet.service.readers.drawings.shapes import Shape, joined
from qapnet.service.readers.formats.grid import tidy
from qapnet.service.readers.source import Source
from qapnet.solver import Array

MOST_POINTS, DEEPEST_NESTING = 2_000_000, 16
POINTS_A_SHAPE = 10  # at least, so that there are at most 200,000 shapes
FLATNESS = 1e-4  # of a curve's size
CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
CURVES |= {"SOLID", "TRACE", "3DFACE"}

# It logs what it repairs, none of which moves a shape.
logging.getLogger("ezdxf").setLevel(logging.ERROR)


class Entities:
    def __init__(self, source: Source) -> None:
        self._source, self._points, self._blocks = source, 0, dict[str, list[Shape]]()
        try:
            drawing: Any = opened(source.data)
            self.shapes = self._shapes(drawing.modelspace(), 0)
            self.hidden = {
                k.dxf.name.upper() for k in drawing.layers if k.is_off() or k.is_frozen()
            }
            unit = drawing.header.get("$INSUNITS", 0)
            self.metres = units.conversion_factor(unit, InsertUnits.Meters) if unit else 1.0
            self.unit = units.unit_name(unit).lower().replace("meter", "metre")
        except (Refusal, MemoryError):
            raise
        except Exception:  # A damaged file can make the library raise almost anything.
            raise source.error("this is not a readable DXF drawing") from None

    def _shapes(self, entities: Iterable[Any], depth: int) -> list[Shape]:
        shapes = []
        for entity in entities:
            is_insert = entity.dxftype() == "INSERT"
            for shape in self._inserts(entity, depth) if is_insert else shapes_of(entity):
                self._count(len(shape.points))
                if not (np.abs(shape.points) < 1e30).all():
                    raise self._source.error(
                        f"a {shape.entity} has a coordinate that is out of range"
                    )
                shapes.append(shape)
        return joined(shapes)

    def _count(self, points: int) -> None:
        self._points += max(points, POINTS_A_SHAPE)
        if self._points > MOST_POINTS:
            cause = f"with its inserts it has over {MOST_POINTS // POINTS_A_SHAPE:,} shapes"
            raise self._source.error(f"{cause} or {MOST_POINTS:,} points", code="too_large")

    def _inserts(self, insert: Any, depth: int) -> Iterator[Shape]:
        name, layer = insert.dxf.name, insert.dxf.layer.upper()
        if depth == DEEPEST_NESTING:
            cause = f"its inserts are nested over {DEEPEST_NESTING} deep, at {name!r}"
            raise self._source.error(cause, code="too_large")
        if name not in self._blocks:
            self._blocks[name] = self._shapes(insert.block() or (), depth + 1)
        self._count(insert.mcount)
        labels = [text_of(each) for each in insert.attribs]
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44().rows()))
            parts = [self._placed(each, matrix, layer) for each in self._blocks[name]]
            drawn = [each.points for each in parts if each.kind not in ("text", "other")]
            points = np.concatenate(drawn) if drawn else np.zeros((0, 2))
            text = next(filter(None, labels), "")
            yield Shape("insert" if drawn else "other", "INSERT", layer, points, text, name, parts)

    def _placed(self, shape: Shape, matrix: Array, layer: str) -> Shape:
        """What a block has on layer 0 takes the layer of its insert."""
        self._count(len(shape.points))
        return replace(
            shape,
            points=shape.points @ matrix[:2, :2] + matrix[3, :2],
            layer=layer if shape.layer == "0" else shape.layer,
            parts=[self._placed(each, matrix, layer) for each in shape.parts],
        )


def opened(data: bytes) -> Drawing:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    text = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # With spaces after a section's name, the library would find the drawing empty.
    return recover.read(io.BytesIO(re.sub(rb"(?<! ) +\n", b"\n", text)))[0]


def shapes_of(entity: Any) -> Iterator[Shape]:
    kind = entity.dxftype()
    layer = entity.dxf.layer.upper() if entity.dxf.is_supported("layer") else "0"
    is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    if kind in ("TEXT", "MTEXT"):
        anchor = (
            entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.get_placement()[1])
        )
        yield Shape("text", kind, layer, np.array([anchor.xyz[:2]]), text_of(entity))
    elif kind == "POINT":
        yield Shape(
            "point", kind, layer, np.array([entity.dxf.location.xyz[:2]]), traits=traits_of(entity)
        )
    elif kind in ("HATCH", "MPOLYGON") or (kind in CURVES and not is_mesh):
        for curve in [path.make_path(entity)] if kind in CURVES else path.from_hatch(entity):
            if len(curve):
                size = np.ptp([each.xyz for each in curve.control_vertices()], axis=0).max()
                points = np.array([each.xyz[:2] for each in curve.flattening(FLATNESS * size or 1)])
                yield Shape("open", kind, layer, points, traits=traits_of(entity))
    else:
        yield Shape("other", kind, layer, np.zeros((0, 2)))


def text_of(entity: Any) -> str:
    if entity.dxftype() == "MTEXT":
        return tidy(entity.plain_text(fast=False))
    # The library leaves %%% as it is, and would take the letter after it for a code.
    pieces = entity.dxf.text.split("%%%")
    return tidy("%".join(map(plain_text, pieces)))


def traits_of(entity: Any) -> dict[str, Any]:
    """What qapnet wrote beside a block's outline."""
    tags = entity.get_xdata(APPLICATION) if entity.has_xdata(APPLICATION) else []
    return dict(json.loads(tags[0].value)) if tags else {}
