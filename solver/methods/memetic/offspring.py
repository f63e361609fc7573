"""Many children, each descended to a local minimum, from one kernel.

A small problem's descent is shorter than the Python around a call would be.
"""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.compile import kernel
from qapnet.solver.jit.record import Record
from qapnet.solver.kernels.network import Network
from qapnet.solver.kernels.repair import repair_within
from qapnet.solver.kernels.screen import Screen, descend
from qapnet.solver.methods.annealing import Schedule, cool
from qapnet.solver.methods.memetic.crossover import Crossover, recombine
from qapnet.solver.methods.memetic.heritage import Heritage, energy_of, inherit_potentials
from qapnet.solver.running.budget import NO_LIMIT


class OffspringState(Record):
    finished: int
    has_begun: int  # the next child is in the network
    temperature: float  # at which each child's anneal begins
    hot_iterations: int  # of it; 0 for a plain descent
    slot: int  # of its nearer parent, in the heritage


@dataclass(frozen=True)
class Offspring(Bundle):
    layouts: Array
    energies: Array  # infinite for a child that could not be repaired
    parents: Array
    cross: Crossover
    heritage: Heritage
    screen: Screen
    schedule: Schedule
    state: OffspringState


@kernel
def make_offspring(net: Network, offspring: Offspring, noise: Array) -> bool:
    """True once all the offspring are there."""
    state, own, child = net.state, offspring.state, net.location_of
    schedule, heritage = offspring.schedule, offspring.heritage
    state.best_energy = -NO_LIMIT  # `energies` picks the best, so the network keeps none
    while own.finished < len(offspring.layouts) and state.work < state.work_limit:
        if not own.has_begun:
            nearer = recombine(offspring.cross, offspring.parents, state, child)
            offspring.energies[own.finished] = np.inf
            if net.rules.active and not repair_within(net.rules, child, state, 2 * len(child)):
                own.finished += 1
                continue
            own.has_begun, own.slot = 1, nearer % len(heritage.layouts)
            inherit_potentials(net, heritage, own.slot, offspring.parents[nearer])
            state.energy = 0
            schedule.temperature, schedule.hot_iterations = own.temperature, own.hot_iterations
        elif cool(net, schedule, noise) and descend(net, offspring.screen):
            for i in range(len(child)):
                offspring.layouts[own.finished, i] = child[i]
            offspring.energies[own.finished] = energy_of(net, heritage, own.slot, child)
            own.has_begun, own.finished = 0, own.finished + 1
    return own.finished == len(offspring.layouts)
