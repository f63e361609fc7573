"""Writing SVG in which users' text stays text."""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement

INK, MUTED, FLOW, REPULSION = "#17222d", "#5b6875", "#2f7fc1", "#c23b3b"
BACKGROUND, OUTLINE = "#f4f6f8", "#b4bec8"
NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def add(parent: Element, tag: str, text: str | None = None, **attributes: Any) -> Element:
    """Styles are attributes, since the page's security policy allows no inline CSS."""
    written = {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, written)
    element.text = text and NOT_XML.sub("\ufffd", text)
    return element


def add_with_halo(parent: Element, texts: Element) -> None:
    """Over a white copy of themselves, since many programs ignore `paint-order`."""
    halo = add(parent, "g", stroke="#fff", stroke_width=3, opacity="0.8", aria_hidden="true")
    halo.append(texts)
    parent.append(texts)
