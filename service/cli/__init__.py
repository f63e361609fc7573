"""The `qapnet` command. Nothing here imports numba until a command runs, so `--help` is quick."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from qapnet.service.cli.inputs import InputType
from qapnet.service.cli.text import printable
from qapnet.service.contract.parts import ASSUMPTIONS, METRES, PARTS

Command = Callable[..., None]

INPUT = InputType()
TERMINATED = 128 + signal.SIGTERM
OUTPUT_SUFFIXES = (".csv", ".sln", ".json", ".svg", ".xlsx", ".dxf")
DYNAMICS = ("auto", "potential", "pairwise", "best_partner", "steepest", "triple", "tabu", "anneal")


def check_output(
    _: click.Context, __: click.Parameter, paths: tuple[Path, ...]
) -> tuple[Path, ...]:
    """Before the solve, so that a slip of the pen does not cost its result."""
    for path in paths:
        if path.suffix.lower() not in OUTPUT_SUFFIXES:
            raise click.BadParameter(f"{path.name} must end in {', '.join(OUTPUT_SUFFIXES)}.")
        if not os.access(path.parent, os.W_OK):
            raise click.BadParameter(f"{path.parent} is not a folder that can be written to.")
    return paths


def check_floor(context: click.Context, option: click.Parameter, text: str | None) -> object:
    is_file = text and (".dxf" in text.lower() or os.path.isfile(text.partition("#")[0]))
    return INPUT.convert(text, option, context) if is_file else text


def number(text: str) -> float:
    """Whole numbers keep every digit."""
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def with_problem_options(command: Command) -> Command:
    for option in reversed(
        [
            click.argument("problem", metavar="[FILE]", type=INPUT, required=False),
            *(
                click.option("--" + part.replace("_", "-"), type=INPUT, multiple=True, help=text)
                for part, text in PARTS.items()
                if part not in ("problem", "solution")
            ),
            click.option("--current", type=INPUT, multiple=True, help=PARTS["solution"]),
            click.option(
                "--column",
                multiple=True,
                metavar="TABLE.FIELD=HEADING",
                help="Say which column is which, as routings.part=Material. May be repeated.",
            ),
            click.option("--grid", metavar="4x3", help="In place of coordinates: across and deep."),
            click.option(
                "--where",
                multiple=True,
                metavar="COLUMN=VALUE",
                help="Keep only these rows of a list. Dates may be FROM..TO.",
            ),
            click.option(
                "--assume",
                type=click.Choice(ASSUMPTIONS),
                multiple=True,
                metavar="READING",
                help="Settle a doubt, as a refusal suggests. May be repeated.",
            ),
            click.option("--depot", help="With orders: the facility that items go from, or tours."),
            click.option(
                "--depot-at",
                metavar="NAME|X,Y",
                help="The depot's location, or the coordinates of a new one.",
            ),
            click.option(
                "--move-depot", is_flag=True, default=None, help="Let the search place the depot."
            ),
            click.option(
                "--order-cost",
                type=click.Choice(["pairs", "tour"]),
                help="Price an order by its pairs of items, or by its pick tour.  [default: pairs]",
            ),
            click.option(
                "--pitch",
                metavar="3x1",
                help="For slots without x and y: between aisles, and between bays.",
            ),
            click.option(
                "--slot-code",
                metavar="?-A-B-?",
                help="Where a slot's name has its aisle, A, and bay, B.",
            ),
            click.option(
                "--may-stay",
                is_flag=True,
                default=None,
                help="Each may stay, against its size or zone.",
            ),
            click.option("--metric", help="For coordinates: manhattan, euclidean or chebyshev."),
            click.option("--move-costs", type=number, help="Paid by each facility that moves."),
            click.option("--max-moves", type=int, help="The most facilities that may move."),
            click.option(
                "--floor",
                metavar="40x25|FILE",
                callback=check_floor,
                help="For blocks: its width and height, or a DXF drawing.",
            ),
            click.option(
                "--inside",
                multiple=True,
                metavar="X,Y",
                help="A point of the floor, in its drawing's coordinates. Repeat it for each room.",
            ),
            click.option(
                "--unit",
                type=click.Choice([*METRES]),
                help="Of the tables of blocks.  [default: as their headings say, else m]",
            ),
            click.option(
                "--drawing-unit",
                type=click.Choice([*METRES]),
                help="Of the drawing, whatever its header says.",
            ),
            click.option("--min-gap", type=number, help="For blocks: the space between two."),
            click.option(
                "--aisle-width",
                type=number,
                help="For blocks: lay out aisles this wide; or with --aisles, their width.",
            ),
            click.option("--decimal", type=click.Choice([".", ","]), help="Settles 1,234."),
            click.option("--encoding", help="Of text that is not Unicode, such as cp1250."),
            click.option("--json", "as_json", is_flag=True, help="Print the service's answer."),
            click.option(
                "--output",
                "-o",
                "outputs",
                multiple=True,
                type=click.Path(dir_okay=False, writable=True, path_type=Path),
                callback=check_output,
                help="Write a .csv, .sln, .json, .svg, .xlsx or .dxf. May be repeated.",
            ),
        ]
    ):
        command = option(command)
    return command


@contextmanager
def exiting_on_sigterm(status: int) -> Iterator[None]:
    """The first process of a container gets only the signals that it has a handler for."""
    # At once, since an exception could be swallowed by a callback from the compiler.
    previous = signal.signal(signal.SIGTERM, lambda *_: os._exit(status))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def collect_seldom() -> None:
    """Imports make many objects and no garbage. Searching them takes a fifth of a short command."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


@contextmanager
def solver_environment() -> Iterator[None]:
    """Prepare for importing the solver, and turn refusals into a message and an exit status."""
    from qapnet.service.contract.errors import Refusal
    from qapnet.service.replica import prebuilt
    from qapnet.service.replica.settings import SettingsError

    # A solve is given its cores; linear algebra must not take others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prebuilt.adopt()
    from qapnet.solver import ProblemError

    try:
        yield
    except BrokenPipeError:
        raise
    except (Refusal, ProblemError, SettingsError, OSError) as error:
        details = [detail for _, detail in getattr(error, "errors", ())] or str(error).splitlines()
        raise click.ClickException("\n".join(map(printable, details))) from None


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="qapnet")
def main() -> None:
    """Assign facilities to locations at the least cost of flow times distance."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


@main.command()
@click.option("--host", help="[default: QAPNET_HOST, else 127.0.0.1]")
@click.option(
    "--port", type=click.IntRange(0, 65535), help="[default: QAPNET_PORT, PORT, else 8000]"
)
def serve(host: str | None, port: int | None) -> None:
    """Run the service. Settings come from QAPNET_* variables."""
    if not hasattr(os, "fork"):
        raise click.ClickException(
            "`serve` needs Linux or another Unix. On Windows, run it in Docker or WSL; "
            "`solve` and `evaluate` need neither."
        )
    with exiting_on_sigterm(0), solver_environment():
        from qapnet.service.replica import server, settings

        host = settings.configured_host() if host is None else host
        port = settings.configured_port() if port is None else port
        server.serve(settings.load_settings(), host, port)


@main.command()
@with_problem_options
@click.option("--dynamic", type=click.Choice(DYNAMICS), help="How to search.  [default: auto]")
@click.option("--time-budget-s", type=float, help="Seconds to search for.  [default: 1]")
@click.option("--max-iterations", type=int, help="A limit that does not depend on the machine.")
@click.option("--target-energy", type=number, help="Stop on reaching this or lower.")
@click.option("--seed", type=int, help="To repeat a run.")
@click.option("--initial-permutation", help="The start: locations from 0, joined by commas.")
@click.option("--restarts/--no-restarts", default=None, help="Restart a descent that converges.")
@click.option("--threads", type=int, help="Cores to use.  [default: 1]")
@click.option("--trajectory-points", type=int, help="The most points in the JSON's trajectory.")
@click.option("--alternatives", type=int, help="Also find this many other good layouts.")
@click.option("--bound/--no-bound", default=None, help="Also compute a lower bound.")
def solve(**options: Any) -> None:
    """Find a layout for FILE (.json, .dat or a workbook), or for the tables given as options.

    Tables are CSV, workbooks or JSON; `plant.xlsx#Sheet!B3:H9` chooses a sheet or a range.
    Ctrl-C ends the search with the best layout so far.
    """
    collect_seldom()
    with exiting_on_sigterm(TERMINATED), solver_environment():
        from qapnet.service.cli import commands

        commands.solve(options)


@main.command()
@with_problem_options
@click.option(
    "--solution",
    type=INPUT,
    required=True,
    multiple=True,
    help="The layout: .sln, .csv, .json, .xlsx, or for blocks .dxf.",
)
@click.option("--traffic", is_flag=True, help="With aisles: also list what passes each stretch.")
def evaluate(**options: Any) -> None:
    """Show what a layout costs, who pays, and which rules it breaks."""
    collect_seldom()
    with exiting_on_sigterm(TERMINATED), solver_environment():
        from qapnet.service.cli import commands

        commands.evaluate(options)
