"""A smaller model with the same best layouts, and the way back from it."""

from dataclasses import dataclass, replace
from typing import Generic, Self

import numpy as np
from typing_extensions import TypeVar

from qapnet.solver.arrays import Array, Layout, Permutation
from qapnet.solver.model.model import Model, Packing, Rules
from qapnet.solver.model.sparse import SparseModel

AnyModel = TypeVar("AnyModel", Model, SparseModel, default=Model)

SAMPLED_PAIRS = 32
FEWEST_IDLE = 0.1  # a smaller share is not worth a copy of the matrices


@dataclass(frozen=True)
class Reduction(Generic[AnyModel]):
    model: AnyModel
    template: Permutation  # the pinned facilities in their places
    facilities: Array  # the others, as the model's neurons; idle ones follow its facilities
    locations: Array
    is_transposed: bool = False  # the model's neurons are then the locations
    is_clipped: bool = False  # its changes in energy are then not the caller's

    @property
    def has_no_choice(self) -> bool:
        return self.model.n == 0 or self.model.m == 1

    def expand(self, layout: Layout) -> Permutation:
        permutation = self.template.copy()
        if self.is_transposed:
            permutation[self.facilities[layout]] = self.locations
        else:
            permutation[self.facilities] = self.locations[layout[: len(self.facilities)]]
        return permutation

    def reduce(self, permutation: Permutation) -> Layout:
        index_of = np.empty(int(self.locations.max(initial=0)) + 1, np.uint32)
        index_of[self.locations] = np.arange(len(self.locations))
        layout = self.model.layout_of(index_of[permutation[self.facilities]])
        return layout.argsort().astype(np.uint32) if self.is_transposed else layout

    def within(self, kept: Array) -> Self:
        """With these of the model's locations only. They must include the pins."""
        return replace(self, model=self.model.of_locations(kept), locations=self.locations[kept])

    def renumbered(self, order: Array, count: int) -> Self:
        """With the model's facilities in this order. Those past `count` become vacancies."""
        model = self.model.of_facilities(order[:count])
        if self.is_transposed:
            return replace(self, model=model, locations=self.locations[order])
        return replace(self, model=model, facilities=self.facilities[order])


def unreduced(model: AnyModel) -> Reduction[AnyModel]:
    return Reduction(model, np.zeros(model.n, np.uint32), np.arange(model.n), np.arange(model.m))


def reduced(model: Model) -> Reduction:
    return without_idle(in_cheaper_orientation(without_pinned(model)))


def product(left: Array, right: Array) -> Array:
    """NumPy multiplies whole matrices slowly, so floats stand in where they are exact."""
    rows, columns = left.astype(np.float64), right.astype(np.float64)
    largest = np.abs(rows).sum(axis=1).max() * np.abs(columns).max(initial=0)
    is_exact = left.dtype.kind == "f" or largest < 2**52
    result: Array = (rows @ columns).astype(left.dtype) if is_exact else left @ right
    return result


def without_pinned(model: Model) -> Reduction:
    """A pinned facility's flows become placement costs, and its separations bans, of the others."""
    rules = model.rules
    if rules is None:
        return unreduced(model)
    spot_of = np.where(rules.allowed.sum(axis=1) == 1, rules.allowed.argmax(axis=1), -1)
    pinned, free = np.flatnonzero(spot_of >= 0), np.flatnonzero(spot_of < 0)
    if not len(pinned) and not (model.has_only_bans and rules.allowed.all()):
        return unreduced(model)
    spots = spot_of[pinned]
    open_locations = np.setdiff1d(np.arange(model.m), () if model.packing else spots)
    placement, allowed = model.placement.copy(), rules.allowed.copy()
    for flow, distance in ((model.flow, model.distance), (model.flow.T, model.distance.T)):
        placement += product(flow[pinned].T, distance[spots])
    for separation in rules.separations:
        for near, far in (separation[:2], separation[1::-1]):
            if (spot := spot_of[far]) >= 0:
                allowed[near] &= separation.admits(model.distance[spot], model.distance[:, spot])
    rest = Model(model.flow, model.distance, placement, replace(rules, allowed=allowed))
    rest = rest.of_facilities(free)
    assert rest.rules
    index_of = np.full(model.m + 1, -1)  # the last entry keeps a home of -1
    index_of[open_locations] = np.arange(len(open_locations))
    if packing := rules.packing:
        packing = Packing(packing.sizes[free], packing.capacities - packing.loads(spot_of))
    rules = Rules(
        rest.rules.allowed[:, open_locations],
        rest.rules.separations,
        index_of[rest.rules.home],
        rules.max_moves - int((spots != rules.home[pinned]).sum()),
        packing,
    )
    is_ruled = packing or rules.separations or rules.is_capped or not rules.allowed.all()
    rest = Model(
        rest.flow,
        model.distance[np.ix_(open_locations, open_locations)],
        np.ascontiguousarray(rest.placement[:, open_locations]),
        rules if is_ruled else None,
    )
    return Reduction(rest, spot_of.astype(np.uint32), free, open_locations)


def near_places(reduction: Reduction, layout: Layout, count: int) -> Reduction:
    """With so many locations only: those of this layout, and the nearest to them."""
    model, used = reduction.model, layout[: len(reduction.facilities)]
    nearness = np.sort(model.distance[used[: model.n]], axis=0)[:3].sum(axis=0, dtype=float)
    nearness[used] = -np.inf
    return reduction.within(np.sort(nearness.argsort(kind="stable")[: max(count, len(used))]))


def rows_touched(matrix: Array) -> int:
    """How many potentials some swaps would update, if this matrix were the flow."""
    rows = matrix[:: max(1, len(matrix) // SAMPLED_PAIRS)]
    return int(np.count_nonzero(rows != np.roll(rows, len(rows) // 2 - 1, axis=0)))


def in_cheaper_orientation(reduction: Reduction) -> Reduction:
    """Without spare locations, and with no rules but bans, flow and distance can trade places."""
    model, rules = reduction.model, reduction.model.rules
    if not model.has_only_bans:
        return reduction
    if model.n != model.m or rows_touched(model.flow) <= rows_touched(model.distance):
        return reduction
    rules = rules and replace(rules, allowed=rules.allowed.T, home=np.full(model.n, -1))
    transposed = Model(model.distance, model.flow, np.ascontiguousarray(model.placement.T), rules)
    return replace(reduction, model=transposed, is_transposed=True)


def without_idle(reduction: Reduction) -> Reduction:
    """A facility that is the same anywhere is treated as a vacancy."""
    model, rules = reduction.model, reduction.model.rules
    if model.n == 0 or model.is_capped or model.packing:
        return reduction
    is_idle: Array = np.logical_not(model.flow.any(axis=1))
    if rules:
        is_idle &= rules.allowed.all(axis=1)
        is_idle[model.separated] = False
    if is_idle.any():
        is_idle &= ~model.flow.any(axis=0) & (np.ptp(model.placement, axis=1) == 0)
    if is_idle.mean() < FEWEST_IDLE:
        return reduction
    return reduction.renumbered(np.argsort(is_idle, kind="stable"), int((~is_idle).sum()))
