"""Linear programmes by HiGHS, on one core and only for as long as the caller wants."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np
import scipy

from qapnet.solver.arrays import Array

# Smaller programmes end within a few hundredths of a second, and are quicker left unwatched.
FEWEST_ROWS_WATCHED = 2000


def minimise(
    costs: Array,
    matrix: "scipy.sparse.csc_array",
    least: Array,
    low: Array,
    high: Array,
    is_over: Callable[[], object],
) -> Array | None:
    """The cheapest x from `low` to `high` with matrix · x ≥ least, unless `is_over` comes first."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        highs.setOptionValue(option, value)
    none = np.empty(0, np.int32)
    highs.addRows(len(least), least, np.full(len(least), np.inf), 0, none, none, np.empty(0))
    highs.addCols(
        len(costs), costs, low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    if len(least) >= FEWEST_ROWS_WATCHED:
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(bool(is_over())))
    # HiGHS binds a thread to the number of cores that it first ran with, so it gets its own.
    with ThreadPoolExecutor(1) as own:
        own.submit(highs.run).result()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(highs.getSolution().col_value) if is_solved else None
