"""The order of work: a first valid layout by any means, then the stages that `choose` names."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from qapnet.solver.blocks import overlap
from qapnet.solver.blocks.checking import is_valid
from qapnet.solver.blocks.contact import METHOD, ContactAnnealer
from qapnet.solver.blocks.existence import ExistenceSearch
from qapnet.solver.blocks.first_fit import offer_first_fit
from qapnet.solver.blocks.plan import Plan, WideAisles
from qapnet.solver.blocks.problem import LEAST_SPARE, BlockProblem
from qapnet.solver.blocks.run import BlockRun, legalise, offer_if_valid
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.blocks.slicing import tree_annealer
from qapnet.solver.blocks.tiling import TilingSearch
from qapnet.solver.result import Notice, StopReason
from qapnet.solver.running.driver import in_parallel

Stage = Literal[
    "enumeration", "enumeration_if_best", "slicing", "overlap", "exact_fits", "reheating"
]
# It works until the share of the budget that it is given is used.
Search = Callable[[float], None]


@dataclass(frozen=True)
class Parameters:
    """Of the turns that the searches take until there is a valid layout."""

    first_turn: float = 0.01  # of the budget. Each round of turns is three times as long
    first_work: int = 20_000_000  # the most for that turn, so that a long budget has a layout soon
    fewest_sweeps: int = 1000  # of an anneal with overlaps
    longest_turn: float = 0.15  # of that anneal. Past this, the floor's main anneal is run
    main_share: float = 0.92  # of the budget that is left
    most_free: int = 12  # blocks, for the proof that there is no layout
    todays_aisles: float = 0.25  # of the budget, to find some
    # The stages of a re-layout without aisles, each as a share of the budget that is left.
    relayout: tuple[float, float, float] = 0.2, 0.6, 0.85


PARAMETERS = Parameters()
NO_AISLES_TODAY: Notice = {
    "code": "current_breaks_rules",
    "detail": "No aisles of this width were found that make today's layout valid. It is priced on "
    "the proposed ones, so the saving may be too high. For a true one, give today's as aisles.",
}


@dataclass(frozen=True)
class Features:
    free: int  # blocks
    fixed: int  # blocks that others have to keep clear of
    fill: float  # the share of the free floor that the blocks need
    sweeps: float  # of an anneal with overlaps, that the budget pays for
    is_full: bool = False  # no floor is to spare, and no gap is to be kept
    has_rigid: bool = False  # machines or fixed blocks
    has_tree: bool = True  # a slicing tree can hold the fixed blocks


def choose(problem: Features) -> list[tuple[Stage, float]]:
    """Each stage, and the share of the budget at which it ends.

    On a full floor no block can move by itself, so trees are annealed. With machines on it, few
    layouts are valid and those may not slice, so they are also enumerated. Elsewhere overlaps reach
    every packing, and obstacles cost them little; where either may win, both get a turn.
    """
    may_tile = problem.is_full and problem.has_rigid and problem.free + problem.fixed <= 60
    if may_tile and problem.has_tree:
        return [("enumeration", 0.3), ("slicing", 0.6), ("enumeration_if_best", 1), ("slicing", 1)]
    if problem.is_full and problem.has_tree:
        return [("slicing", 1)]
    stages: list[tuple[Stage, float]] = [("enumeration", 0.3)] if may_tile else []
    is_ample = problem.sweeps > 100 * problem.free * (problem.free + 4)
    is_bare = problem.fixed <= problem.free / 4
    if problem.has_tree and (problem.fill > 0.96 or (is_ample and is_bare)):
        stages.append(("slicing", 0.4))
    if is_ample:
        return [*stages, ("overlap", 0.67), ("exact_fits", 0.92), ("reheating", 1)]
    return [*stages, ("overlap", 0.92), ("reheating", 1)]


def search(run: BlockRun, start: Plan | None) -> StopReason:
    problem = run.problem
    for plan in filter(None, [problem.today, start]):
        offer_if_valid(run, plan, "initial_layout")
    if problem.is_fixed.all() and not problem.has_aisles:
        offer_if_valid(run, problem.stated, "initial_layout")
        return "optimal"
    if not (run.has_layout or problem.has_aisles):
        offer_first_fit(run)
    scaled, rngs = ScaledProblem(problem), run.rng.spawn(run.options.threads)

    def afresh() -> StopReason:
        return in_parallel(
            run.budget, lambda k: on_open_floor(run, scaled, start, k, k is rngs[0]), rngs
        )

    if not (problem.has_aisles or problem.today):
        return afresh()
    aisles = todays_aisles(run, scaled) if problem.aisle_width and problem.today else problem.aisles
    annealers = [ContactAnnealer(run, scaled, each, aisles) for each in rngs]
    if annealers[0].is_hopeless:
        return "converged"

    def in_contact() -> StopReason:
        return in_parallel(run.budget, lambda each: each.anneal_for_ever(start), annealers)

    if not problem.has_aisles:
        # Where most may move, the floor is also laid out as if it were empty.
        may_most_move = problem.max_moves is None or 2 * problem.max_moves > scaled.free
        for share, stage in zip(PARAMETERS.relayout, (in_contact, afresh, in_contact), strict=True):
            if stage is in_contact or may_most_move:
                with run.budget.part(share * (1 - run.budget.used())):
                    stage()
        if run.has_layout:
            legalise(run, run.best.rectangles, run.method or METHOD)
    return in_contact()


def todays_aisles(run: BlockRun, scaled: ScaledProblem) -> WideAisles | None:
    """The best that fit between today's blocks. On others, today would seem dearer than it is."""
    trial = run.trial(replace(run.problem, max_moves=0), run.budget)
    try:
        with run.budget.part(PARAMETERS.todays_aisles):
            ContactAnnealer(trial, scaled, run.rng, None).anneal_for_ever(None)
    finally:
        if trial.has_layout:
            offer_if_valid(run, trial.best, METHOD)
    if not trial.has_layout:
        run.warnings.append(NO_AISLES_TODAY)
    return trial.best.aisles if trial.has_layout else None


def on_open_floor(
    run: BlockRun,
    scaled: ScaledProblem,
    start: Plan | None,
    rng: np.random.Generator,
    is_first: bool,
) -> None:
    """Of one thread."""
    tree, annealer = tree_annealer(run, scaled, rng), overlap.OverlapAnnealer(run, scaled, rng)
    tilings, sweeps = TilingSearch(run, rng), run.budget.nominal_work() / annealer.sweep_work
    searches: dict[Stage, Search] = {
        "enumeration": tilings.search,
        "enumeration_if_best": tilings.search_if_best,
        "overlap": partial(annealer.anneal, chosen=overlap.FROM_RANDOM),
        "exact_fits": partial(annealer.anneal, chosen=overlap.EXACT_FITS),
        "reheating": partial(annealer.anneal, chosen=overlap.REHEATED),
    }
    if tree:
        searches["slicing"] = tree.anneal
    if start is not None and not is_valid(run.problem, start):
        legalise(run, start.rectangles, "linear_programming")
    stages = choose(features_of(run.problem, sweeps, has_tree=tree is not None))
    turns = [searches[each] for each in ("enumeration", "slicing") if each in dict(stages)]
    if is_first and scaled.free <= PARAMETERS.most_free:
        turns += 3 * [ExistenceSearch(run, scaled).search]  # only it can end a hopeless run
    main = searches["overlap" if "overlap" in dict(stages) else "slicing"]
    brief = partial(annealer.anneal, chosen=overlap.FIRST_LAYOUT)
    find_first_layout(run, turns, brief, main, sweeps)
    for stage, until in stages:
        if run.budget.used() < until:
            searches[stage](until)
    while True:  # with an iteration limit, the budget can be used up and yet go on
        searches[stage](1)


def features_of(problem: BlockProblem, sweeps: float, has_tree: bool) -> Features:
    return Features(
        free=int((~problem.is_fixed).sum()),
        fixed=int((problem.is_fixed & problem.is_solid).sum()),
        fill=problem.fill,
        sweeps=sweeps,
        is_full=not problem.gaps.any() and problem.fill > 1 - LEAST_SPARE,
        has_rigid=not problem.is_soft.all(),
        has_tree=has_tree,
    )


def find_first_layout(
    run: BlockRun, searches: list[Search], brief: Search, main: Search, sweeps: float
) -> None:
    """They take turns. Last in each round comes the `brief` anneal, or `main` once that is long.

    A first fit is a poor layout to reheat, so it only ends the turns once they would be long.
    """
    budget, chosen = run.budget, PARAMETERS
    turn = min(chosen.first_turn, chosen.first_work / (budget.nominal_work() or 1))
    annealing_turn = max(turn, chosen.fewest_sweeps / (sweeps or 1))

    def is_found() -> bool:
        return run.has_layout and run.method != "first_fit"

    while True:
        for each in searches:
            if not is_found():
                each(min(budget.used() + turn, 1))
        if is_found() or (run.has_layout and annealing_turn > chosen.longest_turn):
            return
        used = budget.used()
        if annealing_turn > chosen.longest_turn:
            main(min(used + chosen.main_share * (1 - used), 1))
        else:
            brief(min(used + annealing_turn, 1))
        turn, annealing_turn = 3 * turn, 3 * annealing_turn
