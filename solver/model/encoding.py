"""A model's matrices in the narrowest type that serves, laid out for the kernels."""

from math import frexp
from typing import Any, NamedTuple

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.simd import padded_zeros
from qapnet.solver.kernels.network import Weights
from qapnet.solver.model.model import Model

SAMPLE_SIZE = 512
# Past this ratio of the largest ΔE to a typical term, float32 would blur the typical one.
FLOAT32_RANGE = 2**22


class Encoding(NamedTuple):
    weights: Weights
    unit: float  # the energy that 1 stands for


class Layers(NamedTuple):
    """`Weights` before padding and narrowing."""

    flow: Array
    distance: Array
    placement: Array


def exact_encoding(model: Model) -> Encoding:
    """For the descents: whole numbers lose nothing, and fractions keep 64 bits."""
    layers = layers_of(model)
    dtype: type = np.float64
    if model.is_whole:
        dtype = np.uint32 if delta_bound(model, layers, movers=3) < 2**31 - 2 else np.uint64
    return Encoding(pack(layers, dtype), 1)


def fast_encoding(model: Model) -> Encoding:
    """For the searches, whose results are evaluated afresh: 16-bit steps, else 32-bit floats."""
    flow, distance, placement = layers = layers_of(model)
    if placement.any():
        placement = placement - placement.min(axis=1, keepdims=True)
    bound = delta_bound(model, layers, movers=2)
    flow_unit, distance_unit = typical_size(flow), typical_size(distance)
    may_fit_16_bits = bound < 2**15 * flow_unit * distance_unit
    if may_fit_16_bits and (stepped := in_steps(Layers(flow, distance, placement), bound)):
        return stepped
    is_fine_grained = has_fine_grain(flow) or has_fine_grain(distance)
    needs_64_bits = is_fine_grained or bound >= FLOAT32_RANGE * flow_unit * distance_unit
    # Powers of two bring any magnitude into float32's range and round nothing.
    flow_unit, distance_unit = (2.0 ** frexp(size)[1] for size in (flow_unit, distance_unit))
    scaled = Layers(
        flow / flow_unit, distance / distance_unit, placement / flow_unit / distance_unit
    )
    weights = pack(scaled, np.float64 if needs_64_bits else np.float32)
    return Encoding(weights, flow_unit * distance_unit)


def in_steps(layers: Layers, bound: float) -> Encoding | None:
    """As 16-bit multiples of a common step, if there is one that keeps every ΔE in range."""
    flow, distance, placement = layers
    distance_unit = common_unit(distance)
    flow_unit = distance_unit and common_unit(flow)
    if not (flow_unit and distance_unit):
        return None
    unit = common_unit(np.append(placement[placement != 0], flow_unit * distance_unit))
    if not unit or bound >= (2**15 - 2) * unit:
        return None
    steps = (flow * (distance_unit / unit), distance / distance_unit, placement / unit)
    return Encoding(
        pack(Layers(*(np.rint(each).astype(np.int64) for each in steps)), np.uint16), unit
    )


def layers_of(model: Model) -> Layers:
    flow, distance, placement = model.flow, model.distance, model.placement
    if flow.diagonal().any() and distance.diagonal().any():
        placement = placement + np.outer(flow.diagonal(), distance.diagonal())
    if np.array_equal(distance, distance.T):
        flows, distances = (flow + flow.T)[None], distance[None].copy()
    elif np.array_equal(flow, flow.T):
        flows, distances = flow[None].copy(), (distance + distance.T)[None]
    else:
        flows, distances = np.array([flow, flow.T]), np.array([distance, distance.T])
    # Only two facilities in one location pay the distance's diagonal.
    for matrix in flows if model.packing else (*flows, *distances):
        np.fill_diagonal(matrix, 0)
    return Layers(flows, distances, placement)


def delta_bound(model: Model, layers: Layers, movers: int) -> float:
    """No move of this many neurons changes the energy by more."""

    def heaviest_rows(matrices: Array) -> float:
        totals = np.abs(matrices, dtype=np.float64).sum(axis=(0, 2))
        return float(np.sort(totals)[-movers:].sum())

    def span(matrix: Array) -> float:
        return float(matrix.max()) - float(matrix.min())

    flow, distance, placement = layers
    quadratic = heaviest_rows(flow) * span(distance)
    if not model.packing:
        quadratic = min(quadratic, heaviest_rows(distance) * span(flow))
    return quadratic + movers * span(placement)


def sample(matrix: Array) -> Array:
    """The sizes of some non-zero entries, spread over the matrix."""
    values = matrix.ravel()
    picked = values[:: len(values) // SAMPLE_SIZE | 1]
    if np.count_nonzero(picked) < SAMPLE_SIZE // 16:
        picked = values
    sizes: Array = np.abs(picked[picked != 0], dtype=np.float64)
    return sizes


def typical_size(matrix: Array) -> float:
    sizes = np.sort(sample(matrix))
    return float(sizes[len(sizes) // 4]) if len(sizes) else 1.0


def has_fine_grain(matrix: Array) -> bool:
    """Do the entries differ only in their later digits?"""
    sizes = sample(matrix)
    return len(sizes) > 0 and bool(0 < np.ptp(sizes) < sizes.max() / 1000)


def common_unit(matrix: Array) -> float | None:
    """A step, such as a grid's pitch, of which every entry is a small multiple."""
    if matrix.dtype.kind == "i":
        return int(np.gcd.reduce(matrix, axis=None)) or 1
    sizes = np.unique(sample(matrix))
    if len(sizes) == 0:
        return 1.0
    unit, smallest_unit = float(sizes[0]), float(sizes[-1]) / 2**15
    for size in sizes[:SAMPLE_SIZE].tolist():
        # Euclid's algorithm, ending at remainders that are rounding error.
        while (remainder := abs(size - unit * round(size / unit))) > 1e-7 * unit:
            size, unit = unit, remainder
        if unit < smallest_unit:
            return None
    steps = matrix / unit
    return unit if np.abs(steps - np.rint(steps)).max() < 1e-10 else None


def pack(layers: Layers, dtype: Any) -> Weights:
    depth, (n, m) = len(layers.flow), layers.placement.shape
    flow, distance = padded_zeros((depth, n + 1, n), dtype), padded_zeros((depth, m, m), dtype)
    placement = padded_zeros((n, m), dtype)
    flow[:, :n, :n], distance[:, :, :m], placement[:, :m] = layers
    pair_flow = flow[0] + flow[-1]
    pair_distance = distance[0] if depth == 1 else distance[0] + distance[1]
    if (stays := distance[0].diagonal()).any():
        pair_flow, pair_distance = flow.sum(axis=0, dtype=dtype), distance[0] + distance[-1]
        pair_distance[:, :m] -= stays[:, None] + stays
    return Weights(flow, distance, pair_flow, pair_distance, placement)
