"""How to search, as opposed to what."""

import secrets
from dataclasses import dataclass

from qapnet.solver.errors import refusal
from qapnet.solver.problem.inputs.fields import Entries
from qapnet.solver.problem.inputs.numbers import read_count, read_number
from qapnet.solver.problem.names import Locations

# For each count: the least and the most.
COUNT_LIMITS = {
    "max_iterations": (0, 2**63 - 1),
    "seed": (0, 2**64 - 1),
    "threads": (1, 2**16),
    "trajectory_points": (2, 10_000),
    "alternatives": (0, 100),
}


@dataclass(frozen=True)
class Options:
    """Described in docs/api.md."""

    dynamic: str = "auto"
    time_budget_s: float = 1.0
    max_iterations: int | None = None
    target_energy: float | None = None
    seed: int | None = None
    initial_permutation: Locations | None = None
    restarts: bool = False
    threads: int = 1
    trajectory_points: int = 200
    alternatives: int | None = None
    bound: bool = False
    initial_rectangles: Entries | None = None  # for blocks

    def __post_init__(self) -> None:
        if read_number(self.time_budget_s, "/time_budget_s") <= 0:
            raise refusal("/time_budget_s", "must be more than 0")
        if self.target_energy is not None:
            read_number(self.target_energy, "/target_energy")
        for field, limits in COUNT_LIMITS.items():
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, read_count(value, f"/{field}", *limits))

    def some_seed(self) -> int:
        # Any client can hold 31 bits, and so send the seed back.
        return secrets.randbits(31) if self.seed is None else self.seed
