"""A layout whose flows are lists, so that a trial costs the flows of two facilities, and not n."""

from dataclasses import dataclass

import numpy as np

from qapnet.solver.arrays import Array, Layout
from qapnet.solver.jit.bundle import Bundle
from qapnet.solver.jit.simd import padded_zeros
from qapnet.solver.kernels.floor import Floor
from qapnet.solver.kernels.rules import RuleTables
from qapnet.solver.running.driver import KernelState

LINKS_AT_A_TIME = 4
TRIALS = 8  # in one visit to a facility


class SparseState(KernelState):
    energy: float
    best_energy: float  # of the layouts that keep the rules
    moves: int  # facilities away from their current location
    violations: int  # of bans and separations
    overload: int  # over all capacities
    temperature: float
    cooling_rate: float  # the share by which it falls at each sweep
    has_soft_rules: int  # rules may be broken, at a penalty whose weight adapts
    penalty_weight: float  # of a violation, or of a typical facility's size in overload
    move_weight: float  # under a cap on moves
    most_move_weight: float
    target_violations: float  # or moves past the cap: what the two weights aim at
    sweeps_left: int
    strip_size: int
    batch: int  # where in the strip it begins
    visits: int  # to the batch, so far
    repeats: int  # how often each facility of a batch is visited in a row
    journalled: int  # neurons that have moved since `best` was written
    location_swaps: float  # to try in each sweep, for each facility


@dataclass(frozen=True)
class Vectors(Bundle):
    """Link e has the lanes from e · axes on. All is empty, and `axes` 0, on other floors."""

    axes: int
    coordinates: Array  # of each location, repeated to fill a vector
    weight: Array
    lanes: int  # as a variable, so that the short loops over vectors are not unrolled


@dataclass(frozen=True)
class Graph(Bundle):
    """Link e costs `weight[e] * length(k, column[e])` to a facility at k. Each end has one."""

    first: Array  # neuron i's links are first[i] to first[i + 1], heaviest first, then padding
    degree: Array  # without the padding
    partner: Array
    weight: Array
    mirror: Array  # the same link, from its other end
    offset: Array  # m for a flow that comes in, where distances differ by direction; else 0
    vectors: Vectors
    distance: Array  # m × m, or beside its transpose; or empty, and then the floor's count
    floor: Floor
    scale: Array  # the factors on the floor's distances, and on the problem's flows
    has_potentials: bool
    placement: Array  # empty if it is all zero
    move_costs: Array  # likewise
    picks: Array  # of each neuron; empty without `pick_costs`
    pick_costs: Array
    home: Array  # the place that each neuron is drawn back to, or -1
    near: Array  # each location's nearest, itself first
    is_pinned: Array
    mobile: Array  # the facilities that have something to gain by moving


@dataclass(frozen=True)
class Trials(Bundle):
    """One thread's, for the facility that it visits."""

    ties: Array  # its flow with each neuron
    targets: Array
    partners: Array
    deltas: Array
    excesses: Array


def new_trials(neurons: int) -> Trials:
    targets, partners = padded_zeros((2, TRIALS), np.int64)
    deltas, excesses = padded_zeros((2, TRIALS), np.float32)
    return Trials(np.zeros(neurons, np.float32), targets, partners, deltas, excesses)


@dataclass(frozen=True)
class SparseLayout(Bundle):
    graph: Graph
    rules: RuleTables
    n: int
    location_of: Layout
    occupant: Array  # of each location. Of a shared one, the next to be tried
    ring: Array  # the neuron before each and the one after it, among those at a shared location
    column: Array  # for each link, its partner's location plus its offset
    own: Array  # what each neuron's links cost where it stands; kept up only when pricing by links
    potential: Array  # the same at every location
    partner_coordinates: Array
    best: Layout  # of those that keep the rules
    journal: Array  # the neurons that have moved since
    strip: Array  # the facilities that this thread moves, in front
    is_in_strip: Array  # for each location
    is_candidate: Array  # any other facility is not visited while it is at home
    trials: Trials
    state: SparseState


def new_sparse_layout(graph: Graph, rules: RuleTables, n: int) -> SparseLayout:
    m, neurons, state = len(graph.near), len(graph.degree), SparseState()
    location_of, best, journal = np.zeros((3, neurons), np.uint32)
    state.strip_size = len(graph.mobile)
    return SparseLayout(
        graph=graph,
        rules=rules,
        n=n,
        location_of=location_of,
        occupant=np.zeros(m, np.uint32),
        ring=np.zeros((neurons, 2), np.uint32),
        column=np.zeros_like(graph.partner),
        own=np.zeros(neurons, np.float32),
        potential=padded_zeros((neurons if graph.has_potentials else 0, m), np.float32),
        partner_coordinates=padded_zeros(graph.vectors.weight.shape, np.float32),
        best=best,
        journal=journal,
        strip=graph.mobile.copy(),
        is_in_strip=np.ones(m, bool),
        is_candidate=np.ones(n, bool),
        trials=new_trials(neurons),
        state=state,
    )
