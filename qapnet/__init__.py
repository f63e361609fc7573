"""Facility layout as a Quadratic Assignment Problem. Start with `solve` and `evaluate`."""

from importlib.util import find_spec
from pathlib import Path

_found = getattr(find_spec("solver"), "origin", None)
if _found and Path(_found).resolve().parents[1] != Path(__file__).resolve().parents[1]:
    raise ImportError(f"qapnet's own package `solver` is hidden by {_found}; rename that.")

from solver import *  # noqa: E402, F403
from solver import __all__ as __all__  # noqa: E402
