"""The layouts that `auto` breeds from. Threads share it."""

import threading

import numpy as np

from solver.arrays import Array, Energy, Layout
from solver.kernels.crossover import count_differences


class Population:
    def __init__(self, size: int, n: int, location_twins: Array) -> None:
        self.size, self.count = size, 0
        self._n, self._twins = n, location_twins
        self._layouts = np.zeros((size, len(location_twins)), np.uint32)
        self._energies = np.full(size, np.inf)
        self._lock = threading.Lock()

    def member(self, index: int) -> Layout:
        with self._lock:
            layout: Layout = self._layouts[index].copy()
            return layout

    def is_hopeless(self, energy: Energy) -> bool:
        return bool(energy >= self._energies.max())

    def admit(self, images: Array, energy: Energy, radius: float) -> bool:
        """Let a layout in, given with its mirror images, if it beats all members within `radius`.

        It takes the place of the closest of those, or with none so close, of the worst member.
        """
        with self._lock:
            energies, differences = self._energies, np.empty(self.count, np.int64)
            if self.count < self.size:
                slot = self.count
            else:
                count_differences(self._layouts, images, self._twins, self._n, differences)
                close = np.flatnonzero(differences <= radius)
                if energy >= (energies[close].min() if len(close) else energies.max()):
                    return False
                slot = int(differences.argmin() if len(close) else energies.argmax())
                # The newcomer's other neighbours are the next to go.
                energies[close] = energies.max()
            self._layouts[slot], energies[slot] = images[0], energy
            self.count = max(self.count, slot + 1)
            return True
