"""Units of length, and the one that a heading names."""

import re

from qapnet.service.contract.parts import METRES

IMPERIAL = ("in", "ft")
SPELLINGS = {
    "mm": "mm|millimet(re|er)s?",
    "cm": "cm|centimet(re|er)s?",
    "m": "m|met(re|er)s?",
    "in": 'in|inch(es)?|"',
    "ft": "ft|feet|foot|sf|'",
}


def length_unit(heading: str) -> str | None:
    """Of a length or of an area: `Width (ft)`, `width_mm`, `Area in m²` or `Area, sq. ft`."""
    for unit, words in SPELLINGS.items():
        pattern = rf".*[\s_(\[,/](sq(uare)?\.?[\s_]?)?({words})(\^?2|²)?\.?[)\]]?"
        if re.fullmatch(pattern, heading.lower()):
            return unit
    return None


def common_unit(units: set[str]) -> str | None:
    if len(units) < 2:
        return next(iter(units), None)
    return "ft" if units <= set(IMPERIAL) else "m"


def converted(value: float, unit: str, to: str, power: int) -> float:
    return value if unit == to else float(f"{value * (METRES[unit] / METRES[to]) ** power:.14g}")
