"""Which neurons, and which locations, are interchangeable."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.compile import inlined, kernel
from qapnet.solver.model.model import Model


def no_twins(model: Model) -> Array:
    return np.array([np.arange(model.neurons)] * 2, np.uint32)


def find_twins(model: Model) -> Array:
    """The `twins` of a `Network`."""
    twins = no_twins(model)
    if model.packing:
        return twins
    # Two that only a loose ban tells apart would keep a tabu search busy with idle swaps.
    columns = pair_traits(model, with_bans=model.has_tight_constraints)
    facility_traits = row_digests(columns, model.n)
    facility_traits[model.separated] = model.separated
    location_traits = row_digests([each.T for each in columns], model.m)
    for matrix, traits, labels in (
        (model.flow, facility_traits, twins[0]),
        (model.distance, location_traits, twins[1]),
    ):
        label_twins(matrix.view(np.uint64), traits, np.empty(len(matrix), np.uint64), labels)
    return twins


def pair_traits(model: Model, *, with_bans: bool) -> list[Array]:
    """All that depends on a facility and its location alone."""
    traits = [model.placement] if model.placement.any() else []
    if model.rules and with_bans:
        traits.append(model.rules.allowed)
    if model.rules and model.is_capped:
        traits.append(model.rules.home[:, None] == np.arange(model.m))
    return traits


def row_digests(tables: list[Array], count: int) -> Array:
    digests = [hash(tuple(table[row].tobytes() for table in tables)) for row in range(count)]
    return np.array(digests, np.int64) | np.int64(-(2**63))


@inlined
def scramble(bits: Any, salt: int) -> Any:
    """SplitMix64's finaliser over a value and its position."""
    bits = np.uint64(bits) + np.uint64(salt + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def link(matrix: Array, i: int, j: int) -> Any:
    return scramble(scramble(matrix[i, j], j) ^ matrix[j, i], j)


@kernel
def label_twins(matrix: Array, traits: Array, digests: Array, labels: Array) -> None:
    """Give twins one label: they have equal traits and equal links to every third index.

    `matrix` holds the entries' bits. Links are compared by a 64-bit digest, which makes this O(n²).
    """
    for a in range(len(matrix)):
        digests[a] = 0
        for j in range(len(matrix)):
            if j != a:
                digests[a] += link(matrix, a, j)
        labels[a] = a
        for b in range(a):
            if (
                labels[b] == b
                and traits[a] == traits[b]
                and matrix[a, a] == matrix[b, b]
                and matrix[a, b] == matrix[b, a]
                and digests[a] - link(matrix, a, b) == digests[b] - link(matrix, b, a)
            ):
                labels[a] = b
                break
