"""The sum of the flows in all their forms: as a matrix, or for a sparse problem as links."""

from collections.abc import Iterator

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


def material_flows(
    fields: LayoutFields, facilities: Names
) -> Iterator[tuple[str, Iterator[Links]]]:
    for field, read in MATERIAL_FLOWS.items():
        if field in fields:
            yield f"/{field}", read(fields, facilities)
    if "depot" in fields and "orders" not in fields:
        raise ProblemError("/depot", "Give orders together with depot.")


def read_flow(matrix: Array | None, fields: LayoutFields, facilities: Names) -> Array:
    n = facilities.count
    flow = np.zeros((n, n), np.int64) if matrix is None else matrix
    for pointer, batches in material_flows(fields, facilities):
        flow = added(flow, batches, pointer)
    if "unit_costs" in fields:
        costs = read_square(fields["unit_costs"], "/unit_costs")
        if len(costs) != n:
            cause = f"has {len(costs)} rows; give one for each of {n} facilities"
            raise refusal("/unit_costs", cause)
        flow = combined(np.multiply, flow, costs, "/unit_costs")
    return added(flow, rated_flows(fields, facilities), "/relationships")


def added(flow: Array, batches: Iterator[Links], pointer: str) -> Array:
    """Whole sums are exact: where they could wrap, they are made in Python's own numbers."""
    most = largest(flow)
    for origins, targets, amounts in batches:
        if not (most := most + float(np.abs(amounts, dtype=float).sum())) < FRACTIONAL_LIMIT:
            raise too_much(pointer)
        dtype = np.result_type(flow, amounts)
        dtype = np.dtype(object) if dtype.kind == "i" and most >= WHOLE_LIMIT else dtype
        flow = np.ascontiguousarray(flow, dtype)
        np.add.at(flow.reshape(-1), origins * len(flow) + targets, amounts.astype(dtype))
    return read_vector(flow.ravel(), pointer).reshape(flow.shape) if flow.dtype == object else flow


def read_links(fields: LayoutFields, facilities: Names) -> Links:
    shape, most = (facilities.count,) * 2, 0.0
    flow = scipy.sparse.csr_array(shape, dtype=np.int64)
    ratings = "/relationships", rated_flows(fields, facilities)
    for pointer, batches in [*material_flows(fields, facilities), ratings]:
        for origins, targets, amounts in batches:
            most += float(np.abs(amounts, dtype=float).sum())
            flow = flow + scipy.sparse.csr_array((amounts, (origins, targets)), shape)
            if not most < (WHOLE_LIMIT if flow.dtype.kind == "i" else FRACTIONAL_LIMIT):
                raise too_much(pointer)
            if flow.nnz > MOST_LINKS:
                cause = f"bring the flows past {MOST_LINKS:,} pairs, "
                cause += "the most for so large a problem"
                if pointer == "/orders":
                    cause += "; the order_cost `tour` has no such limit"
                raise refusal(pointer, cause, "too_large")
    flow.sort_indices()
    pairs = flow.tocoo()
    return Links(pairs.row.astype(np.int64), pairs.col.astype(np.int64), pairs.data)


def too_much(pointer: str) -> ProblemError:
    return refusal(pointer, "add up to too much; use a larger unit", "out_of_range")
