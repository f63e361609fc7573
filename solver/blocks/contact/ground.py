"""A floor with one network of aisles, or with none: its halls, and the way to and from plans."""

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.checking import single_tests
from qapnet.solver.blocks.contact.hall import (
    CENTRE,
    COLUMNS,
    DOOR,
    GAP,
    HALF,
    HAS_BODY,
    IS_AWAY,
    LOOSE,
    MOST_GAP,
    NOWHERE,
    RECESS,
    ROW,
    SETBACK,
    STOP,
    STRETCH,
    STRIP,
    UNPLACED,
    Hall,
    HallState,
)
from qapnet.solver.blocks.contact.site import (
    AXIS,
    EDGE,
    FIRST_STOP,
    LAST_STOP,
    POST,
    SENSE,
    Stretches,
    Surveyor,
    joined,
    no_site,
    stretches_of,
)
from qapnet.solver.blocks.contact.stock import stock_of, typical_width
from qapnet.solver.blocks.doors import AXES, approaches_of, entrances_of
from qapnet.solver.blocks.plan import (
    NO_DOOR,
    Plan,
    Rectangles,
    WideAisles,
    centres_of,
    gaps_between,
)
from qapnet.solver.blocks.problem import DRAWN, BlockProblem
from qapnet.solver.blocks.scaled import ScaledProblem
from qapnet.solver.jit.simd import padded_zeros


def spots_of(rectangles: Rectangles) -> Array:
    spots = padded_zeros((len(rectangles), COLUMNS), np.float64)
    spots[:, :ROW] = np.nan_to_num(np.hstack([centres_of(rectangles), rectangles[:, 2:] / 2]))
    spots[:, ROW], spots[:, DOOR] = LOOSE, NO_DOOR
    return spots


class Plant:
    """What all grounds of one problem share."""

    def __init__(self, problem: BlockProblem, scaled: ScaledProblem) -> None:
        self.problem, self.scaled, self.surveyor = problem, scaled, Surveyor(problem, scaled.unit)
        self.stock, self.energy_unit = stock_of(problem, scaled)
        self.side = typical_width(scaled, self.stock.widths) if scaled.free else 1.0
        today = problem.today or Plan(np.full_like(problem.stated, np.nan))
        # Fixed blocks, and free ones where they are today.
        self.standing = today.with_rows(Plan(problem.stated, today.doors), problem.is_fixed)
        tests = single_tests(problem, self.standing, np.full(len(problem.areas), DRAWN))
        is_placed = np.isfinite(self.standing.rectangles[:, 0])
        self.may_stay = is_placed & ~np.any([*tests.values()], axis=0)
        self.largest_first = np.argsort(-scaled.areas[: scaled.linked], kind="stable")


class Ground:
    def __init__(self, plant: Plant, aisles: WideAisles | None) -> None:
        self.plant, self.aisles, self.site = plant, aisles, no_site()
        scaled, own = plant.scaled, plant.scaled.order[: plant.scaled.linked]
        spots = spots_of(scaled.scaled(plant.standing.rectangles))
        spots[~scaled.is_solid, HALF:ROW] = NOWHERE
        self.homes = padded_zeros((len(own), 4, COLUMNS), np.float64)
        self.homes[:] = spots[: len(own), None]
        self.home_counts = plant.may_stay[own].astype(int)
        self._spots = spots
        if aisles:
            whole = joined(aisles) if plant.problem.aisles else aisles
            stretches = stretches_of(whole)
            self.site = plant.surveyor.site(whole, stretches)
            self._give_doors(whole, stretches)
            covers = whole.covers(with_ends=not plant.problem.aisles) / scaled.unit
            self._spots = np.vstack([spots, spots_of(covers)])
        self.home_rows = self._nearest_rows(self.homes[:, 0])[0]

    @property
    def is_hopeless(self) -> bool:
        """A fixed block has no door, there is no row, or too many blocks cannot stay."""
        stock = self.plant.stock
        is_homeless, free = self.home_counts == 0, stock.free
        has_no_row = bool(self.aisles) and free > 0 and not len(self.site.rows)
        too_many = (is_homeless & stock.is_counted).sum() > stock.most_moves
        return bool(is_homeless[free:].any() or has_no_row or too_many)

    def _give_doors(self, aisles: WideAisles, stretches: Stretches) -> None:
        """Today's, where it is open. Otherwise each that faces an aisle, and no fixed block."""
        plant, problem, unit = self.plant, self.plant.problem, self.plant.scaled.unit
        own, slack = plant.scaled.order[: len(self.homes)], problem.drawn_slack
        plan = Plan(plant.standing.rectangles, plant.standing.doors, aisles)
        sides, entrances = approaches_of(problem, plan), entrances_of(problem, plan)
        is_faced = np.isfinite(sides.lengths) & sides.is_front
        is_faced &= (sides.depths <= slack) | ~problem.is_fixed[sides.blockers]
        is_kept = sides.are_open(slack) & (entrances.doors[:, None] == np.arange(4))
        is_kept &= bool(problem.today) | ~problem.travels[:, None]
        is_kept &= (problem.travels | ~problem.is_fixed)[:, None]
        is_choice = np.where(
            is_kept.any(axis=1)[:, None], is_kept, is_faced & problem.travels[:, None]
        )
        rows, doors = np.nonzero(is_choice[own])
        blocks, ranks = own[rows], is_choice[own].cumsum(axis=1)[rows, doors] - 1
        stops, faced = sides.points[blocks, doors, 1 - AXES[doors]], sides.aisles[blocks, doors]
        lengths = sides.lengths[blocks, doors]
        columns = {
            DOOR: doors,
            STRETCH: stretches.under(faced, stops),
            STOP: stops.clip(*(k[faced, 1 - AXES[doors]] for k in (aisles.lows, aisles.highs)))
            / unit,
            SETBACK: lengths * (lengths > slack) / unit,
            STRIP: sides.strips[blocks, doors, 3 - AXES[doors]] / 2 / unit,
        }
        for column, values in columns.items():
            self.homes[rows, ranks, column] = values
        is_dock = (problem.areas[own] == 0) & problem.travels[own]
        faced = entrances.aisles[own[is_dock]]
        stops = entrances.stops[own[is_dock], 1 - aisles.across[faced]]
        self.homes[is_dock, 0, STRETCH] = stretches.under(faced, stops)
        self.homes[is_dock, 0, STOP] = stops / unit
        counts = np.where(is_dock, entrances.lengths[own] <= slack, is_choice[own].sum(axis=1))
        covers = aisles.covers(with_ends=not problem.aisles)
        is_on_aisle = (gaps_between(plan.rectangles[own], covers) < -slack).any(axis=1)
        counts = np.maximum(counts, ~problem.travels[own]) * (problem.is_fixed[own] | ~is_on_aisle)
        self.home_counts = self.home_counts * counts

    def _nearest_rows(self, spots: Array) -> tuple[Array, Array]:
        """For each spot, the row that its door is nearest to, and how far that is."""
        rows, marks = self.site.rows, self.site.row_marks
        if not len(rows):
            return np.zeros(len(spots), int), np.zeros(len(spots))
        axes, senses = marks[:, AXIS], marks[:, SENSE]
        depths = senses * (spots[:, CENTRE + 1 - axes] - rows[:, EDGE]) - spots[:, HALF + 1 - axes]
        along = spots[:, CENTRE + axes]
        apart = np.abs(depths - spots[:, [RECESS]])
        apart += np.abs(along - along.clip(rows[:, FIRST_STOP], rows[:, LAST_STOP]))
        apart += self.plant.side * (spots[:, [DOOR]] != 2 * (1 - axes) + (senses < 0))
        return apart.argmin(axis=1), apart.min(axis=1)

    def first_spots(self, *, from_today: bool) -> Array:
        spots = self.homes[:, 0].copy()
        is_kept = (self.home_counts > 0) & (
            from_today | (np.arange(len(spots)) >= self.plant.stock.free)
        )
        spots[~is_kept, ROW] = UNPLACED
        return spots

    def adopted(self, spots: Array) -> Array:
        """From another ground. A block whose row is gone is UNPLACED."""
        is_away, adopted = spots[:, IS_AWAY] > 0, self.first_spots(from_today=True)
        adopted[is_away] = spots[is_away]
        if self.aisles:
            rows, apart = self._nearest_rows(spots)
            is_near = apart < 1.5 * self.plant.side
            is_listed = (is_away | (self.home_counts == 0)) & is_near
            adopted[is_listed] = spots[is_listed]
            adopted[is_away, ROW] = UNPLACED
            adopted[is_listed, ROW] = rows[is_listed]
            axes = self.site.row_marks[rows[is_listed], AXIS]
            adopted[is_listed, STOP] = spots[is_listed, CENTRE + axes]
        return adopted

    def spots_for(self, plan: Plan) -> Array:
        problem, scaled = self.plant.problem, self.plant.scaled
        own = scaled.order[: scaled.linked]
        spots = spots_of(plan.rectangles[own] / scaled.unit)
        spots[:, IS_AWAY] = ~(problem.is_fixed | problem.is_staying(plan.rectangles))[own]
        if self.aisles:
            entrances = entrances_of(problem, Plan(plan.rectangles, plan.doors, self.aisles))
            spots[:, DOOR], lengths = entrances.doors[own], entrances.lengths[own] / scaled.unit
            is_deep = (lengths > 1.5 * POST * self.plant.side) & (spots[:, DOOR] != NO_DOOR)
            spots[is_deep, RECESS] = lengths[is_deep]
        return self.adopted(spots)

    def plan_of(self, spots: Array) -> Plan:
        plant, problem, unit = self.plant, self.plant.problem, self.plant.scaled.unit
        own, is_away = plant.scaled.order[: len(spots)], spots[:, IS_AWAY] > 0
        sides = problem.exact_sides(2 * unit * spots[is_away, HALF:ROW], own[is_away])
        rectangles, doors = plant.standing.rectangles.copy(), np.full(len(problem.areas), NO_DOOR)
        rectangles[own[is_away]] = np.hstack([unit * spots[is_away, :HALF] - sides / 2, sides])
        doors[own] = spots[:, DOOR]
        return Plan(rectangles, doors, self.aisles)

    def new_hall(self, kinds: Array, state: HallState) -> Hall:
        plant, scaled, site = self.plant, self.plant.scaled, self.site
        count, blocks, linked, free = (
            len(self._spots),
            len(scaled.areas),
            scaled.linked,
            scaled.free,
        )
        spots = padded_zeros((2, count, COLUMNS), np.float64)
        spots[:] = self._spots
        hulls = padded_zeros((HAS_BODY + 1, count), np.float64)
        hulls[HALF:GAP], hulls[:GAP, :count] = NOWHERE, self._spots[:, :ROW].T
        hulls[GAP, :blocks], hulls[MOST_GAP, :blocks] = scaled.gaps, -NOWHERE * scaled.keeps_gap
        hulls[HAS_BODY, :blocks] = plant.problem.has_body[scaled.order]
        state.side, state.moved, state.may_jam = plant.side, 0, 0
        state.has_homes = int(self.home_counts[:free].any())
        return Hall(
            stock=plant.stock,
            site=site,
            homes=self.homes,
            home_counts=self.home_counts,
            home_rows=self.home_rows,
            visited=np.flatnonzero((np.arange(linked) < free) | (self.home_counts > 1)),
            spots=spots[0],
            settled=spots[1],
            probe=np.zeros(COLUMNS),
            hulls=hulls,
            marks=padded_zeros((4, linked), np.float32),
            ways=padded_zeros((len(plant.stock.trips), site.table.shape[1], linked), np.float32),
            links=np.arange(free + len(site.rows))[:, None].repeat(2, axis=1),
            journal=np.zeros((free + 32, 4), int),
            touched=np.zeros(linked + 1, int),
            is_touched=np.zeros(count, int),
            weights=np.ones((linked, count), np.float32),
            penalties=np.zeros(count),
            kinds=kinds,
            best=padded_zeros((linked, COLUMNS), np.float64),
            state=state,
        )
