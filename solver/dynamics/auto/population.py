"""The layouts that `auto` breeds from. Threads share it."""

import threading

import numpy as np

from solver.arrays import Array
from solver.dynamics.auto.genetics import Genetics, closest_image
from solver.jit.compile import kernel


class Population:
    def __init__(self, size: int, genetics: Genetics) -> None:
        self._genetics = genetics
        self._layouts = np.zeros((size, genetics.turns.shape[1]), np.uint32)
        self._energies = np.zeros(size)
        self._distances = np.zeros(size, np.int64)
        self._count = 0
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return self._count == len(self._layouts)

    def members(self) -> Array:
        with self._lock:
            return self._layouts.copy()

    def admit(self, children: Array, energies: Array, radius: float) -> int:
        """Return how many got in. While there is room, they come one at a time."""
        with self._lock:
            if self.is_full:
                members = self._layouts, self._energies, self._distances
                return compete(self._genetics, *members, children, energies, radius)
            self._layouts[self._count], self._energies[self._count] = children[0], energies[0]
            self._count += 1
            return 1


@kernel
def compete(
    genetics: Genetics,
    members: Array,
    energies: Array,
    distances: Array,
    children: Array,
    child_energies: Array,
    radius: float,
) -> int:
    """A child gets in if it beats the worst member, and all within `radius` of it.

    It takes the place of the closest of those, or with none so close, of the worst member.
    """
    admitted = 0
    for number in range(len(children)):
        child, energy = children[number], child_energies[number]
        worst = closest = 0
        for k in range(len(members)):
            worst = k if energies[k] > energies[worst] else worst
        is_beaten = energy >= energies[worst]
        for k in range(len(members)):
            if not is_beaten:
                distances[k] = closest_image(genetics, child, members[k])[1]
                closest = k if distances[k] < distances[closest] else closest
                is_beaten = distances[k] <= radius and energies[k] <= energy
        if is_beaten:
            continue
        for k in range(len(members)):
            if distances[k] <= radius:
                energies[k] = energies[worst]  # the child's other neighbours are the next to go
        slot = closest if distances[closest] <= radius else worst
        for i in range(len(child)):
            members[slot, i] = child[i]
        energies[slot] = energy
        admitted += 1
    return admitted
