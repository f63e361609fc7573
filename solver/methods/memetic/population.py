"""The layouts that children are made from. Threads share it.

Members keep a distance that shrinks to nothing as the budget ends, as in Segura, Coello Coello,
Segredo and Hernández-Aguirre, "A novel diversity-based replacement strategy for evolutionary
algorithms" (2016). Here children compete one at a time.
"""

import threading
from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import inlined, kernel


@dataclass(frozen=True)
class Members(Bundle):
    layouts: Array
    energies: Array
    places: Array  # of their facilities, with interchangeable locations as one
    distances: Array  # to the child that competes


class Population:
    """`places` is equal for interchangeable locations. The first `n` neurons are facilities."""

    def __init__(self, size: int, n: int, places: Array) -> None:
        layouts, own = np.zeros((size, len(places)), np.uint32), np.zeros((size, n), np.uint16)
        self._members = Members(layouts, np.zeros(size), own, np.zeros(size, np.int64))
        self._places, self._n = places.astype(np.uint16), n
        self._count, self._first_distance, self._lock = 0, 0.0, threading.Lock()

    @property
    def is_full(self) -> bool:
        return self._count == len(self._members.layouts)

    def members(self) -> Array:
        with self._lock:
            return self._members.layouts.copy()

    def admit(self, children: Array, energies: Array, share: float) -> None:
        """Until it is full, they come singly. The radius is a `share` of the first distance."""
        members, places = self._members, self._places.take(children[:, : self._n])
        with self._lock:
            if self.is_full:
                replace(members, children, energies, places, share * self._first_distance)
            else:
                members.layouts[slot := self._count], members.places[slot] = children[0], places[0]
                members.energies[slot], self._count = energies[0], slot + 1
                if self.is_full:
                    differences = members.places[1:] != members.places[:-1]
                    self._first_distance = float(differences.sum(axis=1).mean())


@inlined
def hamming(one: Array, other: Array) -> int:
    distance = 0
    for i in range(len(one)):
        distance += one[i] != other[i]
    return distance


@kernel
def replace(members: Members, children: Array, costs: Array, places: Array, radius: float) -> None:
    """A child gets in if it beats the worst member, and all within a Hamming distance of `radius`.

    It takes the place of the closest of those, or with none so close, of the worst member.
    """
    energies, distances = members.energies, members.distances
    for number in range(len(children)):
        energy, worst, closest = costs[number], 0, 0
        for k in range(len(energies)):
            worst = k if energies[k] > energies[worst] else worst
        is_beaten = energy >= energies[worst]
        for k in range(len(energies)):
            if not is_beaten:
                distances[k] = hamming(places[number], members.places[k])
                closest = k if distances[k] < distances[closest] else closest
                is_beaten = distances[k] <= radius and energies[k] <= energy
        if is_beaten:
            continue
        for k in range(len(energies)):
            if distances[k] <= radius:
                energies[k] = energies[worst]  # the child's other neighbours are the next to go
        slot = closest if distances[closest] <= radius else worst
        for i in range(children.shape[1]):
            members.layouts[slot, i] = children[number, i]
        for i in range(places.shape[1]):
            members.places[slot, i] = places[number, i]
        energies[slot] = energy
