"""One solve in progress, of locations or of blocks: what its threads share."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, Protocol, Self, TypeAlias, TypeVar

import numpy as np

from qapnet.solver.arrays import Array, Energy
from qapnet.solver.options import Options
from qapnet.solver.problem.problem import Problem
from qapnet.solver.result import Forecast, Notice, StopReason
from qapnet.solver.running.budget import Budget, Cancellation, Stop
from qapnet.solver.running.trajectory import Points, Trajectory
from qapnet.solver.search.elite import EliteSet

NOT_REPEATABLE: Notice = {
    "code": "not_repeatable",
    "detail": "The time budget was so tight for max_iterations that the search went by the clock. "
    "For a run that the seed repeats, raise time_budget_s.",
}


class HasEnergy(Protocol):
    def energy(self, layout: Any, /) -> Energy: ...


class Copyable(Protocol):
    def copy(self) -> Self: ...


AnyProblem = TypeVar("AnyProblem", bound=HasEnergy)
AnyLayout = TypeVar("AnyLayout", bound=Copyable)


class Run(Generic[AnyProblem, AnyLayout]):
    """`describe` gives the fields by which a layout is reported, in progress and in the result."""

    def __init__(
        self,
        problem: AnyProblem,
        options: Options,
        describe: Callable[[AnyLayout], dict[str, Any]],
        cancel: Cancellation | None = None,
        on_progress: Callable[[Any], None] | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.problem, self.options, self.seed = problem, options, options.some_seed()
        self.budget = budget or Budget(
            options.time_budget_s, options.max_iterations, cancel, options.threads
        )
        self.rng = np.random.default_rng(self.seed)
        self.best: AnyLayout  # once there is one
        self.energy: Energy = math.inf
        self.constructed_energy: Energy = math.inf
        self.site: Any = None  # a large floor's survey, which the methods share
        self.method = "initial_layout" if options.dynamic == "auto" else None
        self.forecast: Forecast | None = None
        self.elite: EliteSet | None = None
        self.warnings: list[Notice] = []
        self.trajectory = Trajectory(options.trajectory_points)
        self._describe, self._on_progress, self._lock = describe, on_progress, threading.Lock()

    @property
    def has_layout(self) -> bool:
        return self.energy < math.inf

    def offer(self, layout: AnyLayout, *, is_minimum: bool = False) -> Energy:
        """Evaluate a valid layout from the caller's own numbers, and keep it if it is the best."""
        energy = self.problem.energy(layout)
        with self._lock:
            if is_minimum and self.elite:
                self.elite.consider(np.asarray(layout), energy)
            # Level moves may have led from the best to a minimum, which is the better answer.
            if energy < self.energy or (is_minimum and energy == self.energy):
                self.best = layout.copy()
            if energy < self.energy:
                self._record(energy)
        return energy

    def _record(self, energy: Energy) -> None:
        budget, target, self.energy = self.budget, self.options.target_energy, energy
        budget.is_target_reached |= target is not None and energy <= target
        iteration, time_s = budget.iterations, round(budget.elapsed(), 6)
        self.trajectory.extend(Points([iteration], [time_s], [energy]))
        if self._on_progress:
            point = {"iteration": iteration, "time_s": time_s, "energy": energy}
            self._on_progress(point | self._describe(self.best))

    def trial(self, problem: AnyProblem, budget: Budget) -> Self:
        """A run whose layouts are not this one's answer."""
        trial = type(self)(
            problem, replace(self.options, target_energy=None), lambda _: {}, budget=budget
        )
        trial.rng, trial.site = self.rng, self.site
        return trial

    def until_stopped(self, search: Callable[[Self], StopReason]) -> StopReason:
        try:
            return search(self)
        except Stop as stop:
            return stop.reason

    def result_fields(self, stop_reason: StopReason) -> dict[str, Any]:
        """Those that the results of both models have."""
        elapsed_s, iterations = round(self.budget.elapsed(), 6), self.budget.iterations
        trajectory = self.trajectory.closed(iterations, elapsed_s, self.energy)
        if stop_reason == "max_iterations" and self.budget.has_drifted:
            self.warnings.append(NOT_REPEATABLE)
        return self._describe(self.best) | {
            "energy": self.energy,
            "initial_energy": trajectory[0]["energy"],
            "trajectory": trajectory,
            "dynamic": self.options.dynamic,
            "method": self.method,
            "iterations": iterations,
            "elapsed_s": elapsed_s,
            "stop_reason": stop_reason,
            "seed": self.seed,
            "warnings": self.warnings,
        }


NetworkRun: TypeAlias = Run[Problem, Array]
