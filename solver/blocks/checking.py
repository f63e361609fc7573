"""Every rule that a plan breaks, from the caller's numbers alone. It knows no search."""

from collections.abc import Iterator

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.doors import entrances_of
from qapnet.solver.blocks.plan import DOORS, NO_DOOR, Plan, gaps_between, overhangs
from qapnet.solver.blocks.problem import DRAWN, EXACT, BlockProblem
from qapnet.solver.blocks.site_inputs import course, cut_off
from qapnet.solver.result import Violation

# The rule, the pointer, the blocks and the detail.
Breach = tuple[str, str, list[int], str]


def violations(problem: BlockProblem, plan: Plan, share: float) -> Iterator[Violation]:
    """What the caller has placed, today or for good, is forgiven a drawing's rounding."""
    shares = np.where(problem.is_fixed | problem.is_staying(plan.rectangles), DRAWN, share)
    for find in (of_single_blocks, of_pairs, of_moves, of_aisles, of_doors, of_network):
        for rule, pointer, blocks, detail in find(problem, plan, shares):
            labels = problem.blocks.labels(blocks)
            yield {"rule": rule, "pointer": pointer, "facilities": labels, "detail": detail}


def is_whole(problem: BlockProblem, plan: Plan) -> bool:
    """With all its blocks and aisles, so that it has a price."""
    return bool(np.isfinite(plan.rectangles).all()) and bool(plan.aisles) == problem.has_aisles


def is_valid(problem: BlockProblem, plan: Plan) -> bool:
    return is_whole(problem, plan) and not any(violations(problem, plan, EXACT))


def single_tests(problem: BlockProblem, plan: Plan, shares: Array) -> dict[str, Array]:
    """For each rule, the blocks that break it wherever the others are."""
    slack, stated, rectangles = problem.slack(shares), problem.stated, plan.rectangles
    sides, has_zone = rectangles[:, 2:], problem.zones.of_blocks >= 0
    areas, short, long = sides.prod(axis=1), sides.min(axis=1), sides.max(axis=1)
    is_upright = np.abs(sides - stated[:, 2:]).max(axis=1) <= slack
    is_turned = np.abs(sides[:, ::-1] - stated[:, 2:]).max(axis=1) <= slack
    is_machine = ~problem.is_soft & ~problem.is_fixed
    floor, off_wall = np.append(problem.origin, problem.floor), np.zeros(len(sides))
    off_wall[problem.on_wall] = problem.wall_distances(rectangles[problem.on_wall])
    zones = np.vstack([problem.zones.rectangles, floor])[problem.zones.of_blocks]
    return {
        "floor": overhangs(rectangles, floor) > slack,
        "fixed": np.abs(rectangles - stated).max(axis=1) > slack,
        "shape": is_machine & ~(is_upright | is_turned & problem.may_turn),
        "area": problem.is_soft & (np.abs(areas - problem.areas) > shares * problem.areas),
        "max_aspect": long / problem.max_aspects > short + slack,
        "min_side": short < problem.min_sides - slack,
        "zone": has_zone & (overhangs(rectangles, zones) > slack),
        "on_wall": off_wall > slack,
    }


def of_single_blocks(problem: BlockProblem, plan: Plan, shares: Array) -> Iterator[Breach]:
    stated, zone_names = problem.stated, [*problem.zones.names, ""]
    for rule, is_broken in single_tests(problem, plan, shares).items():
        for i in np.flatnonzero(is_broken).tolist():
            sides = plan.rectangles[i, 2:]
            size = "is {:g} × {:g}".format(*sides)
            fixed = "({:g}, {:g}) as {:g} × {:g}".format(*stated[i])
            causes = {
                "floor": "reaches outside the floor",
                "fixed": f"is fixed at {fixed}, but is not there",
                "shape": "{}, and must be {:g} × {:g}".format(size, *stated[i, 2:]),
                "area": f"has an area of {sides.prod():.8g}, and must have {problem.areas[i]:.8g}",
                "max_aspect": f"{size}, and its max_aspect is {problem.max_aspects[i]:g}",
                "min_side": f"{size}, and its min_side is {problem.min_sides[i]:g}",
                "zone": f"reaches outside its zone, {zone_names[problem.zones.of_blocks[i]]}",
                "on_wall": "touches no wall",
            }
            pointer = f"/blocks/{i}" + f"/{rule}" * (rule in ("zone", "on_wall"))
            yield rule, pointer, [i], f"{problem.blocks.describe(i)} {causes[rule]}"


def of_pairs(problem: BlockProblem, plan: Plan, shares: Array) -> Iterator[Breach]:
    who, is_fixed, rectangles = problem.blocks.describe, problem.is_fixed, plan.rectangles
    # Fixed blocks that are in their places were checked against each other with the input.
    is_moved, slacks = (rectangles != problem.stated).any(axis=1), problem.slack(shares)
    rows, indices = np.flatnonzero(is_moved & problem.is_solid), np.arange(len(rectangles))
    clear, slack = (
        gaps_between(rectangles[rows], rectangles),
        np.minimum(slacks[rows, None], slacks),
    )
    wanted = problem.gaps_from(rows, indices) * ~(is_fixed[rows, None] & is_fixed)
    is_close = (clear < wanted - slack) & problem.is_solid & (~is_moved | (rows[:, None] < indices))
    for row, other in np.argwhere(is_close).tolist():
        (a, b), gap = sorted([int(rows[row]), other]), clear[row, other]
        if gap < -slack[row, other]:
            yield "overlap", f"/blocks/{b}", [a, b], f"{who(a, b)} overlap by {-gap:g}"
            continue
        owner = max(a, b, key=problem.gaps.__getitem__)
        apart = f"{who(a, b)} are {max(gap, 0):g} apart"
        if (least := problem.gaps[owner]) > problem.min_gap:
            detail = f"{apart}, and {who(owner)} has a clearance of {least:g}"
            yield "clearance", f"/blocks/{owner}/clearance", [a, b], detail
        else:
            yield "min_gap", "/min_gap", [a, b], f"{apart}, and min_gap is {least:g}"
    *columns, lows, highs = np.array(problem.separations).reshape(-1, 4).T
    ends = np.array(columns, int)
    lengths, slack = problem.distances(rectangles, *ends), slacks[ends].min(axis=0)
    for position in np.flatnonzero((lengths < lows - slack) | (lengths > highs + slack)).tolist():
        (a, b, low, high), length = problem.separations[position], lengths[position]
        limit = f"at least {low:g}" if length < low else f"at most {high:g}"
        detail = f"the centres of {who(a, b)} are {length:g} apart, and must be {limit}"
        yield "separations", f"/separations/{position}", [a, b], detail


def of_moves(problem: BlockProblem, plan: Plan, _: Array) -> Iterator[Breach]:
    moved = np.flatnonzero(problem.is_moved(plan.rectangles)).tolist()
    if problem.max_moves is not None and len(moved) > problem.max_moves:
        detail = f"it moves {problem.blocks.describe(*moved)}, and max_moves is {problem.max_moves}"
        yield "max_moves", "/max_moves", moved, detail


def of_aisles(problem: BlockProblem, plan: Plan, shares: Array) -> Iterator[Breach]:
    if not (aisles := plan.aisles):
        return
    free, covers = np.flatnonzero(~problem.is_fixed), aisles.covers(with_ends=not problem.aisles)
    is_on = gaps_between(plan.rectangles[free], covers) < -problem.slack(shares)[free, None]
    for row, k in np.argwhere(is_on).tolist():
        detail = f"stands on the aisle {course(aisles.starts[k], aisles.ends[k])}"
        i = int(free[row])
        yield "aisle", f"/aisles/{k}", [i], f"{problem.blocks.describe(i)} {detail}"


def of_doors(problem: BlockProblem, plan: Plan, shares: Array) -> Iterator[Breach]:
    """A block without flows may do without one."""
    if not plan.aisles:
        return
    entrances, who, slack = (
        entrances_of(problem, plan),
        problem.blocks.describe,
        problem.slack(shares),
    )
    ways, is_point = entrances.approaches, problem.areas == 0
    is_open = np.where(is_point, entrances.lengths <= slack, ways.are_open(slack))
    is_needed = problem.travels | (plan.stated_doors != NO_DOOR) & ~problem.is_fixed
    for i in np.flatnonzero(is_needed & ~is_open).tolist():
        blocks, door = [i], f"the {DOORS[plan.stated_doors[i]]} door of {who(i)}"
        if is_point[i]:
            detail = f"{who(i)} is {entrances.lengths[i]:g} from the nearest aisle"
        elif plan.stated_doors[i] == NO_DOOR:
            side = "front" if problem.fronts[i] >= 0 else "side"
            detail = f"no {side} of {who(i)} has a clear approach to an aisle"
        elif not ways.is_front[i]:
            detail = f"{door} is not at its front"
        elif np.isinf(ways.lengths[i]):
            detail = f"{door} faces no aisle"
        else:
            blocks.append(int(ways.blockers[i]))
            detail = f"{who(blocks[1])} stands between {door} and its aisle"
        yield "door", f"/blocks/{i}", blocks, detail


def of_network(problem: BlockProblem, plan: Plan, _: Array) -> Iterator[Breach]:
    """Aisles that the caller gives are taken as they are. These are the solver's own."""
    if problem.aisles or not (aisles := plan.aisles):
        return
    covers, slack = aisles.covers(), problem.slack(EXACT)
    solid = problem.stated[problem.is_fixed & problem.has_body]
    tests = {
        "is shorter than wide": (aisles.highs - aisles.lows).max(axis=1) < aisles.widths - slack,
        "leaves the floor": overhangs(covers, np.append(problem.origin, problem.floor)) > slack,
        "crosses a fixed block": (gaps_between(covers, solid) < -slack).any(axis=1),
        "is cut off": np.arange(len(covers)) == cut_off(aisles),
    }
    for cause, is_broken in tests.items():
        for k in np.flatnonzero(is_broken):
            detail = f"the aisle {course(aisles.starts[k], aisles.ends[k])} {cause}"
            yield "aisle", f"/aisles/{k}", [], detail
