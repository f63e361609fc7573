"""A block problem as the tree sees it: leaves, on a floor whose longer side is about 1.

Every block, and the floor, is grown by half the largest gap on each side, so that cells may touch.
The leaves are the movable blocks, then the obstacles, then fillers that hold spare floor.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.blocks.problem import BlockProblem, Rectangles
from solver.blocks.slicing.floor import Part, floor_parts
from solver.jit.bundle import Bundle
from solver.jit.simd import padded_zeros

# A leaf's area; its pull on spare floor; its least width and height; an obstacle's two corners.
NEED, PULL, LEAST, LOW, HIGH = 0, 1, 2, 4, 6
SLACK = 1e-12
# Needs are multiples of this, so that their sums do not depend on the order.
GRAIN = 2.0**-50
LEAST_SPARE = 1e-3  # of the floor, for it to be worth placing
PARTNER_SLOTS = 32
FEWEST_FILLERS, FILLERS_A_BLOCK = 3, 0.25


@dataclass(frozen=True)
class Site(Bundle):
    """Blocks are numbered with the movable ones first."""

    floor: Array  # as a cell
    gap: Array  # one element
    movable: int
    traits: Array  # of each leaf
    may_turn: Array
    areas: Array
    narrowness: Array  # turns a lack of area into a length
    strictness: Array  # weighs a block's shortfall
    anchors: Array  # the centres of fixed blocks
    flow: Array  # both ways together, and summing to 2
    partners: Array  # for each movable block, others in proportion to their flows
    pairs: Array  # of the separations
    limits: Array
    is_euclidean: bool
    has_spare: bool
    has_leaf_changes: bool  # pulls or turns
    has_limits: bool  # spare floor or obstacles, without which areas alone place a cut


@dataclass(frozen=True)
class Scaling:
    """A site, and what leads back from it."""

    problem: BlockProblem
    site: Site
    order: Array  # the problem's block for each of the site's
    unit: float  # the length that 1 stands for
    parts: Part

    def rectangles(self, cells: Array) -> Rectangles:
        """Each block in the middle of its cell, in the shape that fits it best."""
        problem, blocks = self.problem, self.order[: len(cells)]
        cells, least, areas = cells * self.unit, problem.least_sides[blocks], problem.areas[blocks]
        room = np.maximum(cells[:, 2:] - problem.gaps.max(), SLACK * self.unit)
        widths = np.sqrt(areas * room[:, 0] / room[:, 1])
        widths = np.minimum(np.maximum(widths, least[:, 0]), areas / least[:, 1])
        upright, turned = ((each - room).max(axis=1) for each in (least, least[:, ::-1]))
        hard = np.where(
            (problem.may_turn[blocks] & (turned < upright))[:, None], least[:, ::-1], least
        )
        sides = np.where(problem.is_soft[blocks, None], np.stack([widths, areas / widths], 1), hard)
        rectangles = problem.stated.copy()
        rectangles[blocks] = np.hstack(
            [np.maximum(cells[:, :2] + (cells[:, 2:] - sides) / 2, 0), sides]
        )
        return rectangles


def scaling_of(problem: BlockProblem) -> Scaling:
    unit = 2.0 ** np.frexp(problem.floor.max() + problem.gaps.max())[1]
    order, movable = np.argsort(problem.is_fixed, kind="stable"), int((~problem.is_fixed).sum())
    blocks, gap, stated = order[:movable], problem.gaps.max() / unit, problem.stated[order] / unit
    growth = np.array([-gap / 2, -gap / 2, gap, gap])
    floor = np.array([0, 0, *problem.floor / unit]) + growth
    solid = stated[problem.is_fixed[order] & problem.is_solid[order]]
    parts = floor_parts(floor, solid + growth)
    obstacles = np.array([part.box for part in parts.leaves() if part.is_solid]).reshape(-1, 4)
    taken = (obstacles[:, 2:] - obstacles[:, :2]).prod(axis=1)
    areas, least = problem.areas[blocks] / unit**2, problem.least_sides[blocks] / unit
    free = floor[2:].prod() - taken.sum()
    needs = needs_with_gaps(areas, least, problem.is_soft[blocks], gap, free)
    has_spare = bool(gap or areas.sum() < (1 - LEAST_SPARE) * free)
    fillers = (FEWEST_FILLERS + int(movable * FILLERS_A_BLOCK)) * has_spare or int(movable == 1)
    traits = np.zeros((movable + len(obstacles) + fillers, 8))
    traits[:, LOW:HIGH], traits[:, HIGH:] = np.inf, -np.inf
    traits[: movable + len(obstacles), NEED] = np.rint(np.append(needs, taken) / GRAIN) * GRAIN
    traits[:movable, LEAST:LOW] = least + gap
    traits[movable : movable + len(obstacles), LOW:] = obstacles
    flow = two_way_flow(problem.flow[np.ix_(order, order)])
    separations = np.array(problem.separations).reshape(-1, 4)
    site = Site(
        floor,
        np.array([gap]),
        movable,
        traits,
        np.pad(problem.may_turn[blocks], (0, len(traits) - movable)),
        areas,
        1 / np.sqrt(areas),
        (np.sqrt(areas) / least.min(axis=1)).clip(1, 8),
        np.nan_to_num(stated[:, :2] + stated[:, 2:] / 2),
        flow,
        likely_partners(flow[:movable, : len(order)]),
        order.argsort()[separations[:, :2].astype(int)],
        separations[:, 2:] / unit + (-SLACK, SLACK),
        problem.metric == "euclidean",
        has_spare,
        has_spare or bool(problem.may_turn.any()),
        has_spare or len(obstacles) > 0,
    )
    return Scaling(problem, site, order, unit, parts)


def needs_with_gaps(areas: Array, least: Array, is_soft: Array, gap: float, free: float) -> Array:
    """A long block needs more gap than a square one. Allow for that as far as the floor does."""
    short = least.min(axis=1)
    longest = (short + gap) * (areas / short + gap)
    squarest = np.where(is_soft, (np.sqrt(areas) + gap) ** 2, longest)
    extra = np.minimum(longest, 1.25 * squarest) - squarest
    share = np.clip((free - squarest.sum()) / 2 / max(extra.sum(), GRAIN), 0, 1)
    return np.asarray(squarest + share * extra)


def two_way_flow(flow: Array) -> Array:
    both = flow + flow.T
    np.fill_diagonal(both, 0)
    padded = padded_zeros(flow.shape, np.float32)
    padded[:, : len(flow)] = both / (np.abs(both).sum() / 2 or 1)
    return padded


def likely_partners(flow: Array) -> Array:
    odds = np.maximum(flow, 0).astype(float) + 1e-12
    shares = odds.cumsum(axis=1) / odds.sum(axis=1, keepdims=True)
    marks = (np.arange(PARTNER_SLOTS) + 0.5) / PARTNER_SLOTS
    return np.array([np.searchsorted(row, marks) for row in shares])
