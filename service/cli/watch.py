"""What a person sees on standard error while waiting."""

import logging
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from qapnet.service.cli import report
from qapnet.service.cli.text import remark
from qapnet.service.contract.progress import BackgroundSolve
from qapnet.service.contract.tasks import Answer, News, SolveTask

COMPILING = "Compiling the kernels that this problem needs. They are kept for later runs."


class KernelNews(logging.Handler):
    """One line for all compiling, and any warning."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        line = COMPILING if record.levelno == logging.INFO else f"Warning: {record.getMessage()}"
        if line not in self._said:
            self._said.add(line)
            remark(line)


@contextmanager
def kernel_news() -> Iterator[None]:
    logger, handler = logging.getLogger("qapnet.kernels"), KernelNews()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def run_with_progress(task: SolveTask) -> Answer:
    console = Console(stderr=True, quiet=not sys.stderr.isatty())
    columns = BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, disable=console.quiet) as bar:
        line = bar.add_task("", total=task.options.time_budget_s)
        interrupted, began = threading.Event(), time.monotonic()
        previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
        try:
            solving = BackgroundSolve[News, Answer](lambda note: task.run(interrupted, note))
            for progress in solving.ticks():
                if progress:
                    began = time.monotonic() - progress["time_s"]  # compiling is off the clock
                    bar.update(line, description=f"energy {report.figure(progress['energy'])}")
                bar.update(line, completed=time.monotonic() - began)
        finally:
            signal.signal(signal.SIGINT, previous)
    return solving.outcome.result()
