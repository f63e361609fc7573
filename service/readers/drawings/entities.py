"""What CAD shows of a DXF file's model space, as ezdxf's drawing add-on works it out."""

import io
import json
import logging
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from ezdxf import recover
from ezdxf.addons.drawing import config
from ezdxf.addons.drawing.backend import Backend
from ezdxf.addons.drawing.frontend import Frontend
from ezdxf.addons.drawing.properties import RenderContext
from ezdxf.document import Drawing
from ezdxf.dynblkhelper import get_dynamic_block_definition
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.text import plain_text

from qapnet.service.contract.errors import Refusal
from qapnet.service.export.block_drawing import APPLICATION
from qapnet.service.readers.formats.grid import tidy
from qapnet.service.readers.source import Source
from qapnet.solver import Array

MOST_SHAPES, MOST_POINTS, DEEPEST_NESTING = 200_000, 2_000_000, 16
FLATNESS = 1e-4  # of a curve's size
BINARY = b"AutoCAD Binary DXF"
# These are about the building, and no part of it.
ANNOTATIONS = {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "TOLERANCE"}
ANNOTATIONS |= {"MLEADER", "MULTILEADER", "ACAD_TABLE", "ATTDEF", "XLINE", "RAY", "WIPEOUT"}
PICTURES = {"IMAGE", "OLE2FRAME", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY"}
CONFIGURATION = config.Configuration(
    line_policy=config.LinePolicy.SOLID,
    hatch_policy=config.HatchPolicy.SHOW_SOLID,
    image_policy=config.ImagePolicy.IGNORE,
    pdmode=0,
)

# It logs what it repairs, none of which moves a shape.
logging.getLogger("ezdxf").setLevel(logging.ERROR)


class Insert(NamedTuple):
    number: int
    block: str
    label: str  # its first attribute
    layer: str


class Stroke(NamedTuple):
    """A line, a filled area, a point or a text. One with no points could not be read."""

    entity: str
    layer: str
    inserts: tuple[Insert, ...]  # that hold it, the outermost first
    paths: list[Array]  # a filled area's are its rings
    is_filled: bool = False
    text: str = ""
    traits: Any = None  # what qapnet wrote beside a block's outline


class Recording(NamedTuple):
    strokes: list[Stroke]
    hidden: set[str]  # layers that are off or frozen
    frozen: set[str]  # an insert on one of these hides all that it holds
    unit_code: int


class Recorder(Backend):
    def __init__(self, source: Source, is_binary: bool) -> None:
        super().__init__()
        self.strokes: list[Stroke] = []
        self._source, self._is_binary, self._points = source, is_binary, 0
        self._inserts: tuple[Insert, ...] = ()

    def enter_entity(self, entity: Any, properties: Any) -> None:
        super().enter_entity(entity, properties)
        if entity.dxftype() == "INSERT":
            block = get_dynamic_block_definition(entity) or entity.block()
            label = next(filter(None, map(self.text_of, entity.attribs)), "")
            name = self._decoded(entity.dxf.name if block is None else block.name)
            layer = self._decoded(properties.layer).upper()
            self._inserts += (Insert(len(self.strokes), name, label, layer),)
            if block is not None and block.block_record.is_xref and not len(block):
                self.record([], kind="XREF", text=name)

    def exit_entity(self, entity: Any) -> None:
        super().exit_entity(entity)
        if entity.dxftype() == "INSERT":
            self._inserts = self._inserts[:-1]

    def record(self, paths: list[Any], kind: str = "", **fields: Any) -> None:
        entity, properties = self.entity_stack[-1]
        if (kind := kind or entity.dxftype()) == "INSERT":
            return  # the frame around a clipped one
        arrays = [np.array([(each[0], each[1]) for each in path]) for path in paths]
        self._points += sum(map(len, arrays))
        if self._points > MOST_POINTS:
            raise self._source.error(f"it has over {MOST_POINTS:,} points", code="too_large")
        if entity.xdata and entity.has_xdata(APPLICATION):
            fields["traits"] = dict(
                json.loads("".join(k.value for k in entity.get_xdata(APPLICATION)))
            )
        layer = self._decoded(properties.layer).upper()
        self.strokes.append(Stroke(kind, layer, self._inserts, arrays, **fields))

    def _decoded(self, text: str) -> str:
        return decode_dxf_unicode(text) if self._is_binary else text

    def text_of(self, entity: Any) -> str:
        if entity.dxftype() == "MTEXT":
            return tidy(self._decoded(entity.plain_text(fast=False)))
        # The library leaves %%% as it is, and would take the letter after it for a code.
        pieces = self._decoded(entity.dxf.text).split("%%%")
        return tidy("%".join(map(plain_text, pieces)))

    def draw_point(self, pos: Any, properties: Any) -> None:
        self.record([[pos]])

    def draw_line(self, start: Any, end: Any, properties: Any) -> None:
        self.record([[start, end]])

    def draw_path(self, path: Any, properties: Any) -> None:
        for points in flattened([path]):
            self.record([points])

    def draw_filled_paths(self, paths: Iterable[Any], properties: Any) -> None:
        self.record(flattened(paths), is_filled=True)

    def draw_filled_polygon(self, points: Any, properties: Any) -> None:
        self.record([points.vertices()], is_filled=True)

    def draw_image(self, image_data: Any, properties: Any) -> None:
        """None is loaded."""

    def set_background(self, color: str) -> None:
        """Colours do not count."""

    def clear(self) -> None:
        self.strokes.clear()


def flattened(paths: Iterable[Any]) -> list[list[Any]]:
    parts = [part for path in paths for part in path.sub_paths() if len(part)]
    return [list(k.flattening(FLATNESS * max(k.bbox().size) or 1)) for k in parts]


class PlainContext(RenderContext):
    """Colours and pens do not count, and take a third of the time that drawing a line does."""

    def resolve_color(self, entity: Any, *, resolved_layer: str | None = None) -> str:
        return "#000000"

    def resolve_pen(self, entity: Any, *, resolved_layer: str | None = None) -> int:
        return 7

    def resolve_lineweight(self, entity: Any, *, resolved_layer: str | None = None) -> float:
        return 0


class Viewer(Frontend):
    """It needs no fonts, since of a text only its words and its anchor count."""

    def __init__(self, drawing: Drawing, recorder: Recorder) -> None:
        super().__init__(PlainContext(drawing), recorder, CONFIGURATION)
        self._recorder = recorder

    def draw_entity(self, entity: Any, properties: Any) -> None:
        if (kind := entity.dxftype()) in PICTURES:
            self.skip_entity(entity, "unsupported")
        elif kind == "INSERT" and entity.mcount > 1:  # each of an array is a thing of its own
            self.draw_entities(entity.multi_insert())
        elif kind not in ANNOTATIONS:
            super().draw_entity(entity, properties)

    def skip_entity(self, entity: Any, msg: str) -> None:
        if msg != "invisible" and entity.is_supported_dxf_attrib("layer"):
            self._recorder.entity_stack.append((entity, self.ctx.resolve_all(entity)))
            self._recorder.record([])
            self._recorder.entity_stack.pop()

    def draw_text_entity(self, entity: Any, properties: Any) -> None:
        is_mtext = entity.dxftype() == "MTEXT"
        anchor = entity.dxf.insert if is_mtext else entity.ocs().to_wcs(entity.get_placement()[1])
        if text := self._recorder.text_of(entity):
            self._recorder.record([[anchor]], text=text)

    draw_mtext_entity = draw_text_entity


def recording_of(source: Source) -> Recording:
    """With every layer switched on, since the caller may choose one that is not."""
    try:
        drawing: Any = opened(source.data)
        refuse_excess(source, drawing)
        frozen = {each.dxf.name.upper() for each in drawing.layers if each.is_frozen()}
        hidden = frozen | {each.dxf.name.upper() for each in drawing.layers if each.is_off()}
        for layer in drawing.layers:
            layer.on()
            layer.thaw()
        recorder = Recorder(source, source.data.startswith(BINARY))
        Viewer(drawing, recorder).draw_layout(drawing.modelspace())
        return Recording(recorder.strokes, hidden, frozen, drawing.header.get("$INSUNITS", 0))
    except (Refusal, MemoryError):
        raise
    except Exception:  # A damaged file can make the library raise almost anything.
        raise source.error("this is not a readable DXF drawing") from None


def opened(data: bytes) -> Drawing:
    if data.startswith(BINARY):
        return Drawing.load(binary_tags_loader(data))
    text = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # With spaces after a section's name, the library would find the drawing empty.
    return recover.read(io.BytesIO(re.sub(rb"(?<! ) +\n", b"\n", text)))[0]


def refuse_excess(source: Source, drawing: Any) -> None:
    """By counting, before any insert is unfolded."""

    @cache
    def shapes_in(name: str, depth: int) -> int:
        if depth > DEEPEST_NESTING:
            cause = f"its inserts are nested over {DEEPEST_NESTING} deep, at {name!r}"
            raise source.error(cause, code="too_large")
        copies, count = Counter[str](), 0
        for entity in drawing.blocks.get(name, ()):
            if entity.dxftype() == "INSERT":
                copies[entity.dxf.name] += entity.mcount
            else:
                count += 1
        return count + sum(k * max(shapes_in(each, depth + 1), 1) for each, k in copies.items())

    if shapes_in("*Model_Space", 0) > MOST_SHAPES:
        raise source.error(f"with its inserts it has over {MOST_SHAPES:,} shapes", code="too_large")
