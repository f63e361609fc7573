"""The mirror images and turns under which a matrix stays the same."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from qapnet.solver.arrays import Array

MOST_SYMMETRIES = 16
MOST_STEPS = 100
MIXER = np.uint64(0x9E3779B97F4A7C15)


def symmetries(matrix: Array) -> Array:
    """Some permutations s with matrix[s][:, s] == matrix, one a row, the identity first.

    Indices are coloured by their rows' contents. Mapping one index to another of its colour
    splits the colours further, until each index has one possible image.
    """
    # Single precision forgives distances that differ in their last digits only.
    with np.errstate(over="ignore"):
        entries = matrix.astype(np.float32).view(np.uint32).astype(np.uint64)
    entries = (entries * MIXER >> np.uint64(29)) * MIXER
    steps = iter(range(MOST_STEPS))

    def extend(colours: Array, images: Array) -> Iterator[Array]:
        order, image_order = colours.argsort(kind="stable"), images.argsort(kind="stable")
        ranked = colours[order]
        if next(steps, None) is None or not np.array_equal(ranked, images[image_order]):
            return
        shared = np.flatnonzero(ranked[1:] == ranked[:-1])
        if len(shared) == 0:
            mapping = image_order[order.argsort()]
            if np.array_equal(entries[mapping][:, mapping], entries):
                yield mapping
            return
        pivot = order[shared[0]]
        for image in np.flatnonzero(images == colours[pivot]):
            yield from extend(split(colours, pivot), split(images, image))

    def split(colours: Array, pivot: np.intp) -> Array:
        finer: Array = colours * MIXER + entries[pivot]
        finer[pivot] = ~finer[pivot]
        return finer

    contents = entries.sum(axis=1)
    found = list(islice(extend(contents, contents), MOST_SYMMETRIES))
    return np.array(found or [np.arange(len(matrix))], np.uint32)
