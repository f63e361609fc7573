"""The settings of sparse annealing, and its presets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """Temperatures are multiples of the uphill ΔE of swaps with near places, at a local minimum."""

    hot: float = 0.7  # times their mean, which the heaviest flows set
    after_placement: float = 1.0  # times `hot`, where there is a global shape to keep
    cold: float = 0.2  # times the one that a tenth of them are under
    first_sweeps: int = 8  # of the descent to that minimum
    length: int = 3_000_000  # of one anneal, in work for each neuron
    full_length: int = 500_000  # a shorter one starts cooler, by the root
    repeats: tuple[int, int] = 10_000, 16  # of a batch: one for so much work a neuron, and the most
    violations: float = 0.01  # for each facility: what the penalty weights aim at while it is hot
    repair: tuple[float, float] = 0.25, 0.08  # the most of the budget: at the start, near the end
    cheap_moves: float = 0.5  # under a cap: the share of anneals that hardly heed it while hot
    candidates: tuple[int, int] = 10, 300  # under a cap: for each move allowed, and at least
    location_swaps: float = 0.01  # of shared locations, in each sweep, for each facility
    reheating: float = 0  # the share of the budget for brief anneals from the best layout
    most_reheated: int = 100  # facilities. More gain by long anneals alone
    reheating_temperature: tuple[float, float] = 0.15, 0.7  # times the mean: the range of its start
    reheating_sweeps: int = 60
    has_soft_rules: bool = False  # bans and separations may be broken, at a penalty


@dataclass(frozen=True)
class Limits:
    """What holds whatever the preset."""

    work_a_flow: int = 10_000  # that the budget must have, since listing flows cannot be stopped
    work_a_place: int = 200_000  # with less, only the patches of the floor in use are searched
    patch: int = 48  # locations, which follow one another in the floor's k-d tree
    fewest_in_a_strip: int = 400  # facilities. With fewer, threads do better on their own layouts
    fewest_placed: int = 100  # facilities. Annealing finds the shape of fewer by itself
    placement_work: int = 150_000  # for each facility
    placement_share: tuple[float, float] = 0.15, 0.4  # of the budget: the least and the most
    placement_margin: float = 2.0  # times the energy of a construction, whose shape is worse
    todays_share: float = 0.25  # of the budget, for annealing today's layout before a placement


LIMITS = Limits()
NEW_LAYOUT = Parameters()
# Most facilities will stay where they are.
RE_LAYOUT = Parameters(length=100_000, hot=1.0, cold=0.4)
# Bans and separations leave few swaps.
SOFT_RULES = Parameters(hot=1.3, length=500_000, violations=0.03, has_soft_rules=True)
SHARED = Parameters(
    hot=1.3,
    after_placement=0.28,
    cold=0.1,
    length=300_000,
    full_length=4_000_000,
    violations=0.05,
    reheating=0.6,
)
