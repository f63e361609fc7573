"""A first tree: the floor's own cuts, with blocks given to its free parts and halved there."""

from itertools import count

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.slicing.floor import Part
from qapnet.solver.blocks.slicing.model import LEAST, LOW, NEED, SlicingModel
from qapnet.solver.blocks.slicing.tree import AXIS, FIELDS, FIRST, PARENT, SECOND


class InitialTree:
    def __init__(self, model: SlicingModel, parts: Part, rng: np.random.Generator) -> None:
        self._leaves, self._rng = model.leaves, rng
        leaves, free = len(self._leaves), model.free
        self.nodes = np.zeros((2 * leaves, FIELDS), np.int64)
        self._cuts, self._obstacles = count(leaves), count(free)
        rooms = [part for part in parts.leaves() if not part.is_solid]
        self._contents = dict(zip(map(id, rooms), self._distributed(rooms, free), strict=True))
        top = self._subtree(parts)
        assert top is not None
        self.nodes[-1, FIRST], self.nodes[top, PARENT] = top, len(self.nodes) - 1

    def _distributed(self, parts: list[Part], free: int) -> list[list[int]]:
        """Large blocks first, each to the roomiest part that is wide enough; then the dummies."""
        sides = np.array([part.box[2:] - part.box[:2] for part in parts])
        room, needs = sides.prod(axis=1), self._leaves[:, NEED]
        contents: list[list[int]] = [[] for _ in parts]
        for block in np.argsort(-needs[:free] * self._rng.uniform(0.8, 1, free)).tolist():
            is_narrow = sides.min(axis=1) < self._leaves[block, LEAST : LEAST + 2].min()
            contents[part := (room - is_narrow).argmax()].append(block)
            room[part] -= needs[block]
        for dummy in range(free, len(needs)):
            if self._leaves[dummy, LOW] == np.inf:
                contents[self._rng.integers(len(parts))].append(dummy)
        return contents

    def _subtree(self, part: Part) -> int | None:
        if part.is_solid:
            return next(self._obstacles)
        if part.halves:
            first, second = map(self._subtree, part.halves)
            if first is None or second is None:
                return second if first is None else first
            return self._joined(first, second, part.axis)
        contents = self._rng.permutation(self._contents[id(part)])
        return self._halved(contents, part.box[2:] - part.box[:2]) if len(contents) else None

    def _halved(self, leaves: Array, sides: Array) -> int:
        """Across the longer side, into two of about the same area. That keeps cells squarish."""
        if len(leaves) == 1:
            return int(leaves[0])
        needs = self._leaves[leaves, NEED].cumsum()
        shares = needs[:-1] / (needs[-1] or 1)
        middle, axis = int(np.abs(shares - 0.5).argmin()), int(sides.argmax())
        first, second = sides.copy(), sides.copy()
        first[axis] *= shares[middle]
        second[axis] -= first[axis]
        before, after = np.split(leaves, [middle + 1])
        return self._joined(self._halved(before, first), self._halved(after, second), axis)

    def _joined(self, first: int, second: int, axis: int) -> int:
        node = next(self._cuts)
        self.nodes[node, [FIRST, SECOND, AXIS]] = first, second, axis
        self.nodes[[first, second], PARENT] = node
        return node
