"""A file as an option names it."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import click


class Input(NamedTuple):
    path: Path
    pick: str  # a sheet, a range, or both

    def stat(self) -> os.stat_result | None:
        """Of the file itself, by whatever link or redirection it is reached."""
        with suppress(OSError):
            return os.fstat(0) if str(self.path) == "-" else self.path.stat()
        return None


class InputType(click.ParamType[Input]):
    """`FILE` or `FILE#Sheet!B3:H9`. Either may have a # of its own, so the disk decides."""

    name = "file"
    _path = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> Input:
        text = str(value)
        ends = [len(text), *(k for k in reversed(range(len(text))) if text[k] == "#")]
        end = next((k for k in ends if text[:k] == "-" or os.path.exists(text[:k])), len(text))
        return Input(Path(os.fsdecode(self._path.convert(text[:end], param, ctx))), text[end + 1 :])
