"""What breeding needs to know of a model: its symmetries, and which indices go together."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Layout
from solver.jit.bundle import Bundle
from solver.jit.compile import inlined
from solver.model.model import Model
from solver.model.symmetry import symmetries

# Beyond this, looking for symmetries would hold up the search for too long.
LARGEST_MIRRORED = 400
MOST_PIVOTS = 256


@dataclass(frozen=True)
class Genetics(Bundle):
    """Either matrix may be the one with the geometry, so both are treated alike."""

    renamings: Array  # for each symmetry, what it does to the neurons
    turns: Array  # and to the locations
    alike_facilities: Array  # for some pivots, all facilities from the most like it to the least
    alike_locations: Array
    location_twins: Array


def genetics_of(model: Model, twins: Array, rng: np.random.Generator) -> Genetics:
    turns = renamings = np.arange(model.m, dtype=np.uint32)[None]
    if not model.has_walls and model.m <= LARGEST_MIRRORED and not model.placement.any():
        turns = symmetries(model.distance)
        if model.n == model.m and len(turns) == 1:
            renamings = symmetries(model.flow)
    renamings, turns = (np.array(each, order="C") for each in np.broadcast_arrays(renamings, turns))
    return Genetics(renamings, turns, alike(model.flow, rng), alike(model.distance, rng), twins[1])


def alike(matrix: Array, rng: np.random.Generator) -> Array:
    """Ranked by the distance between their rows."""
    rows = matrix / (np.abs(matrix).max() or 1)
    pivots = rows[rng.permutation(len(rows))[:MOST_PIVOTS]]
    distances = np.einsum("ij,ij->i", rows, rows) - 2 * pivots @ rows.T
    ranks: Array = distances.round(6).argsort(axis=1, kind="stable").astype(np.uint32)
    return ranks


@inlined
def closest_image(genetics: Genetics, layout: Layout, other: Layout) -> tuple[int, int]:
    """The symmetry that brings `layout` closest to `other`, and how many facilities then differ."""
    twins, n = genetics.location_twins, genetics.alike_facilities.shape[1]
    closest, fewest = 0, n + 1
    for image in range(len(genetics.turns)):
        renaming, turn = genetics.renamings[image], genetics.turns[image]
        differences = 0
        for i in range(n):
            differences += twins[turn[layout[renaming[i]]]] != twins[other[i]]
        if differences < fewest:
            closest, fewest = image, differences
    return closest, fewest
