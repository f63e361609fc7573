"""A floor with obstacles, divided by straight cuts into parts that are all free or all solid."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array


@dataclass(frozen=True)
class Part:
    box: Array  # its lower left corner, then its upper right
    is_solid: bool = False
    axis: int = 0
    halves: tuple["Part", ...] = ()

    def leaves(self) -> Iterator["Part"]:
        stack = [self]
        while stack:
            part = stack.pop()
            stack += reversed(part.halves)
            if not part.halves:
                yield part


def floor_parts(floor: Array, obstacles: Array) -> Part:
    """Both as x, y, width and height. Edges that differ only by rounding become one."""
    cells = np.vstack([floor, obstacles])
    boxes = np.hstack([cells[:, :2], cells[:, :2] + cells[:, 2:]])
    for axis in range(2):
        edges = np.unique(boxes[:, axis::2])
        edges = edges[np.diff(edges, prepend=-np.inf) > 1e-13]
        boxes[:, axis::2] = edges[np.searchsorted(edges, boxes[:, axis::2], side="right") - 1]
    return divided(boxes[0], boxes[1:])


def divided(box: Array, obstacles: Array) -> Part:
    """Each cut follows an obstacle's edge: one near the middle, that crosses few others."""
    inside = np.clip(obstacles, np.tile(box[:2], 2), np.tile(box[2:], 2))
    inside = inside[(inside[:, :2] < inside[:, 2:]).all(axis=1)]
    if not len(inside) or (inside == box).all(axis=1).any():
        return Part(box, is_solid=len(inside) > 0)
    choices = []
    for axis in range(2):
        low, high = inside[:, axis], inside[:, axis + 2]
        edges = np.setdiff1d(inside[:, axis::2], box[axis::2])[:, None]
        crossed = ((low < edges) & (edges < high)).sum(axis=1)
        imbalance = np.abs((high <= edges).sum(axis=1) - (low >= edges).sum(axis=1))
        length = box[3 - axis] - box[1 - axis]
        ranks = (4 * crossed + imbalance).tolist()
        choices += [
            (rank, length, axis, edge) for rank, edge in zip(ranks, edges[:, 0], strict=True)
        ]
    *_, axis, edge = min(choices)
    first, second = box.copy(), box.copy()
    first[axis + 2] = second[axis] = edge
    return Part(box, axis=axis, halves=(divided(first, inside), divided(second, inside)))
