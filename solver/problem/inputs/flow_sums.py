"""The sum of the flows in all their forms: as a matrix, or for a large problem as links."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from qapnet.solver.arrays import Array, Links
from qapnet.solver.errors import ProblemError, refusal
from qapnet.solver.problem.inputs.fields import LayoutFields
from qapnet.solver.problem.inputs.flows import listed_flows, rated_flows, routed_flows
from qapnet.solver.problem.inputs.numbers import read_square, read_vector
from qapnet.solver.problem.inputs.orders import order_flows
from qapnet.solver.problem.inputs.overflow import FRACTIONAL_LIMIT, WHOLE_LIMIT, combined, largest
from qapnet.solver.problem.names import Names

# Those that `unit_costs` multiplies.
MATERIAL_FLOWS = {"flows": listed_flows, "routings": routed_flows, "orders": order_flows}
MOST_LINKS = 2_000_000


def read_flows(
    matrix: Array | None, fields: LayoutFields, facilities: Names, *, as_links: bool = False
) -> Array | Links:
    n = facilities.count
    zeros = scipy.sparse.csr_array if as_links else np.zeros
    flow: Any = zeros((n, n), dtype=np.int64) if matrix is None else matrix
    for field, read in MATERIAL_FLOWS.items():
        if field in fields:
            flow = added(flow, read(fields, facilities), f"/{field}")
    if "depot" in fields and "orders" not in fields:
        raise ProblemError("/depot", "Give orders together with depot.")
    if "unit_costs" in fields:
        costs = read_square(fields["unit_costs"], "/unit_costs")
        if len(costs) != n:
            cause = f"has {len(costs)} rows; give one for each of {n} facilities"
            raise refusal("/unit_costs", cause)
        flow = combined(np.multiply, flow, costs, "/unit_costs")
    flow = added(flow, rated_flows(fields, facilities), "/relationships")
    if not as_links:
        return np.asarray(flow)
    pairs = flow.sorted_indices().tocoo()
    return Links(pairs.row.astype(np.int64), pairs.col.astype(np.int64), pairs.data)


def added(flow: Any, batches: Iterator[Links], pointer: str) -> Any:
    """To a matrix, dense or sparse. Whole sums that could wrap are made in Python's own numbers."""
    is_dense, most = isinstance(flow, np.ndarray), None
    for origins, targets, amounts in batches:
        most = (largest(flow) if most is None else most) + np.abs(amounts, dtype=float).sum()
        dtype = np.result_type(flow.dtype, amounts)
        may_wrap = dtype.kind == "i" and most >= WHOLE_LIMIT
        if not most < FRACTIONAL_LIMIT or (may_wrap and not is_dense):
            raise refusal(pointer, "add up to too much; use a larger unit", "out_of_range")
        if is_dense:
            flow = np.ascontiguousarray(flow, object if may_wrap else dtype)
            np.add.at(flow.reshape(-1), origins * len(flow) + targets, amounts.astype(flow.dtype))
            continue
        flow = flow + scipy.sparse.csr_array((amounts, (origins, targets)), flow.shape)
        if flow.nnz > MOST_LINKS:
            cause = f"bring the flows past {MOST_LINKS:,} pairs, the most for so large a problem"
            if pointer == "/orders":
                cause += "; the order_cost `tour` has no such limit"
            raise refusal(pointer, cause, "too_large")
    return read_vector(flow.ravel(), pointer).reshape(flow.shape) if flow.dtype == object else flow
