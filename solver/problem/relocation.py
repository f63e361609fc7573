"""From today's locations to a layout's: the moves in an order that can be carried out."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from qapnet.solver.arrays import Array, Energy, Links, Permutation
from qapnet.solver.kernels.floor import TABLE, Floor
from qapnet.solver.kernels.ledger import Books, price_groups
from qapnet.solver.model.model import Packing
from qapnet.solver.model.tours import Tours
from qapnet.solver.problem.problem import Problem
from qapnet.solver.problem.work_list import best_first, groups_of
from qapnet.solver.result import Move, MoveGroup

PRICED_TERMS = 500_000  # flows and order lines, in all rounds of ranking the groups


def relocation(problem: Problem, layout: Permutation) -> dict[str, Any]:
    """The fields of an answer that compare the layout with today's."""
    if problem.current is None:
        return {}
    today = problem.today_beside(layout)
    floor, energy = Stock(problem, today, layout), problem.energy(today)
    moves, groups = list[Move](), list[MoveGroup]()
    if len(floor.movers):
        pairs = np.array([each[:2] for each in problem.rules.separations], int).reshape(-1, 2)
        ties = np.vstack([floor.ties(), pairs[np.isin(pairs, floor.movers).all(axis=1)]])
        found = groups_of(len(floor.movers), np.searchsorted(floor.movers, ties))
        ledger = Ledger(problem, today, layout, energy)
        who, where = problem.facilities.label, problem.locations.label
        for number, (own, after) in enumerate(best_first([floor.movers[k] for k in found], ledger)):
            groups.append({"energy": after})
            moves += [
                {
                    "facility": who(i),
                    "from": where(floor.today[i]),
                    "to": where(floor.layout[i]),
                    "group": number,
                    "parked": is_parked,
                }
                for i, is_parked in floor.in_turn(own.tolist())
            ]
        groups[-1]["energy"] = problem.energy(layout)
    return {"current_energy": energy, "moves": moves, "move_groups": groups}


class Stock:
    """The room at each location as the work goes on. What is new comes in at its end."""

    def __init__(self, problem: Problem, today: Array, layout: Array) -> None:
        assert problem.current is not None
        n, m = problem.facilities.count, problem.locations.count
        single = Packing(np.ones(n, int), np.ones(m, int))
        packing = problem.capacities.packing if problem.capacities else single
        self.movers = np.flatnonzero(today != layout)
        self.today, self.layout, self._sizes = (
            today.tolist(),
            layout.tolist(),
            packing.sizes.tolist(),
        )
        self._room = (packing.capacities - packing.loads(problem.current)).tolist()

    def ties(self) -> Array:
        """Pairs of which one takes the room that the other leaves."""
        arrivals, departures = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for i in self.movers.tolist():
            arrivals[self.layout[i]].append(i)
            departures[self.today[i]].append(i)
        pairs = (self._ties_at(k, own, departures[k]) for k, own in arrivals.items())
        return np.array([pair for own in pairs for pair in own], int).reshape(-1, 2)

    def _ties_at(self, k: int, coming: list[int], going: list[int]) -> Iterator[tuple[int, int]]:
        """Two of a size match, first those that trade places. The rest share the spare room."""
        sizes = self._sizes
        for is_trade in (True, False) if self._room[k] >= 0 else ():
            waiting, unmatched = defaultdict[Any, list[int]](list), []
            for i in going:
                waiting[sizes[i], is_trade and self.layout[i]].append(i)
            for i in coming:
                if alike := waiting[sizes[i], is_trade and self.today[i]]:
                    yield i, alike.pop()
                else:
                    unmatched.append(i)
            coming, going = unmatched, [i for own in waiting.values() for i in own]
        room, going = self._room[k], sorted(going, key=sizes.__getitem__)
        coming.sort(key=sizes.__getitem__)
        if sum(sizes[i] for i in coming) > room:
            while coming and sizes[coming[0]] <= room:
                room -= sizes[coming.pop(0)]
            yield from ((coming[0], i) for i in coming + going) if coming else ()

    def in_turn(self, group: list[int]) -> Iterator[tuple[int, bool]]:
        """Each as soon as it fits. When none does, one counts as lifted out at the start."""
        sizes, room, left, parked = self._sizes, self._room, dict.fromkeys(group), set[int]()
        waiting = defaultdict[int, list[int]](list)
        for i in sorted(group, key=lambda i: -sizes[i]):
            waiting[self.layout[i]].append(i)
        opened = list(waiting)
        while left:
            while opened:
                k = opened.pop()
                for i in [i for i in waiting[k] if sizes[i] <= room[k]]:
                    if sizes[i] <= room[k]:
                        room[k] -= sizes[i]
                        waiting[k].remove(i)
                        del left[i]
                        yield i, i in parked
                        room[self.today[i]] += sizes[i] * (i not in parked)
                        opened.append(self.today[i])
            if not (standing := [i for i in left if i not in parked]):
                break
            lifted = max(standing, key=lambda i: (self._makes_way(i, waiting), sizes[i]))
            parked.add(lifted)
            room[self.today[lifted]] += sizes[lifted]
            opened.append(self.today[lifted])
        for i in left:  # the layout overfills their locations
            room[self.layout[i]] -= sizes[i]
            yield i, True

    def _makes_way(self, i: int, waiting: dict[int, list[int]]) -> bool:
        coming, room = waiting[self.today[i]], self._room[self.today[i]] + self._sizes[i]
        return bool(coming) and self._sizes[coming[-1]] <= room


def by_owner(owners: Array, entries: Array, count: int) -> tuple[Array, Array]:
    order = owners.argsort(kind="stable")
    return np.searchsorted(owners[order], np.arange(count + 1)), entries[order]


class Ledger:
    def __init__(self, problem: Problem, today: Array, layout: Array, energy: Energy) -> None:
        n, m, none = problem.facilities.count, problem.locations.count, np.zeros(0, int)
        is_mover = today != layout
        is_touched = is_mover[problem.links.origins] | is_mover[problem.links.targets]
        origins, ends, amounts = Links(*(each[is_touched] for each in problem.links))
        numbers, is_between = np.arange(len(amounts)), origins != ends
        owners = np.append(origins, ends[is_between])
        tours = problem.tours or Tours(0, none, none, none, np.arange(m))
        orders, is_moved = np.arange(len(tours.sizes)).repeat(tours.sizes), is_mover[tours.items]
        stops = np.sort(orders * m + tours.rank[today[tours.items]]) - orders * m
        floor = problem.floor or Floor(TABLE, table=problem.distance.astype(float))
        self._books = Books(
            floor,
            today.astype(int),
            layout.astype(int),
            (problem.own_costs(layout) - problem.own_costs(today)).astype(float),
            *by_owner(owners, np.append(numbers, numbers[is_between]), n),
            origins.astype(int),
            ends.astype(int),
            amounts.astype(float),
            tours.depot,
            *by_owner(tours.items[is_moved], orders[is_moved], n),
            np.append(0, tours.sizes.cumsum()),
            stops,
            tours.counts.astype(float),
            tours.rank,
            tours.rank.argsort(),
        )
        self._energy, self.rounds = energy, PRICED_TERMS // (len(owners) + int(is_moved.sum()) + n)

    def _changes(self, groups: list[Array], is_kept: bool) -> Array:
        changes, ends = np.zeros(len(groups)), np.cumsum([len(each) for each in groups])
        price_groups(self._books, np.concatenate(groups), ends, is_kept, changes)
        return changes

    def savings(self, groups: list[Array]) -> Array:
        return -self._changes(groups, False)

    def carry_out(self, groups: list[Array]) -> list[Energy]:
        totals, before = self._changes(groups, True).cumsum().tolist(), self._energy
        energies = [before + (round(each) if isinstance(before, int) else each) for each in totals]
        self._energy = energies[-1]
        return energies
