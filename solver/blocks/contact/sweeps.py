"""The kernels: setting blocks down, and one anneal of them."""

from typing import Any

import numpy as np

from qapnet.solver.arrays import Array
from qapnet.solver.blocks.contact.draws import HOME, signed_unit
from qapnet.solver.blocks.contact.hall import (
    HALF,
    IS_AWAY,
    LOOSE,
    RECESS,
    ROW,
    STOP,
    UNPLACED,
    Hall,
    copy_spot,
    own_cost,
    penalty,
    publish,
    put_hull,
    touch,
    travel,
)
from qapnet.solver.blocks.contact.loose_moves import confine, move_loosely, scatter
from qapnet.solver.blocks.contact.row_moves import move_in_rows, put_in_row
from qapnet.solver.blocks.contact.rows import delist, make_way, stand, undo_links
from qapnet.solver.blocks.contact.site import AXIS, FIRST_STOP, LAST_STOP
from qapnet.solver.jit.compile import inlined, kernel, outlined
from qapnet.solver.jit.simd import splat, total
from qapnet.solver.kernels.random import exponential, random_below

TRIALS_A_VISIT = 4
ATTEMPTS = 30  # to find a row with room for a block
QUENCH = 0.06  # the share of an anneal, at its end, in which the temperature falls to nothing
UNNOTED = -1.0


@outlined
def go_home(hall: Hall, block: int) -> bool:
    if not hall.home_counts[block]:
        return False
    delist(hall, block)
    copy_spot(
        hall.homes[block, random_below(hall.state, hall.home_counts[block])], hall.spots[block]
    )
    return True


@inlined
def moved_after(hall: Hall) -> Any:
    moved = hall.state.moved
    for k in range(hall.state.touched):
        block = hall.touched[k]
        change = hall.spots[block, IS_AWAY] - hall.settled[block, IS_AWAY]
        moved += int(change) * hall.stock.is_counted[block]
    return moved


@outlined
def keep_most_moves(hall: Hall) -> bool:
    """Others go back to today's places, so that these may leave theirs."""
    free = hall.stock.free
    excess, first = moved_after(hall) - hall.state.most_moves, random_below(hall.state, free)
    for k in range(free if excess > 0 else 0):
        block = first + k - free * (first + k >= free)
        if excess > 0 and hall.spots[block, IS_AWAY] and not hall.is_touched[block]:
            excess -= go_home(hall, block)
    hall.state.work += free
    return bool(excess <= 0)


@outlined
def end_trial(hall: Hall, is_kept: bool) -> None:
    state = hall.state
    state.moved = moved_after(hall) if is_kept else state.moved
    source, target = (hall.spots, hall.settled) if is_kept else (hall.settled, hall.spots)
    for k in range(state.touched):
        copy_spot(source[hall.touched[k]], target[hall.touched[k]])
        hall.is_touched[hall.touched[k]] = 0
    if not is_kept:
        undo_links(hall)
    state.work += 70 + 15 * state.touched
    state.touched = state.relinked = state.is_jammed = 0


@inlined
def energy_change(hall: Hall) -> Any:
    """All but the last of the changed blocks are published."""
    count, own, change = hall.state.touched, 0.0, splat(hall.marks, 0)
    for k in range(count):
        block = hall.touched[k]
        new, old = hall.spots[block], hall.settled[block]
        if new[ROW] >= 0:
            stand(hall, block)
        change = change + (travel(hall, block, new) - travel(hall, block, old))
        own += own_cost(hall, block, new) - own_cost(hall, block, old)
        if k < count - 1:
            publish(hall, block, new)
    hall.state.work += count * (20 + hall.marks.shape[1] // 4 + hall.ways.shape[1] * len(hall.ways))
    return own + total(change)


@inlined
def is_worth(hall: Hall, allowance: float) -> bool:
    """Do the penalties rise by no more than this? If so, the hulls are the trial's."""
    count, touched = hall.state.touched, hall.touched
    for k in range(count):
        if hall.penalties[touched[k]]:
            allowance += penalty(hall, touched[k], hall.settled, UNNOTED)
    if allowance < 0:
        return False
    for k in range(count):
        put_hull(hall, touched[k], hall.spots[touched[k]])
    cost, k = 0.0, 0
    while k < count and cost <= allowance:
        cost, k = cost + penalty(hall, touched[k], hall.spots, UNNOTED), k + 1
    for k in range(count):
        if cost > allowance:
            put_hull(hall, touched[k], hall.settled[touched[k]])
        else:
            hall.penalties[touched[k]] = cost and penalty(hall, touched[k], hall.spots, 0.0)
    return bool(cost <= allowance)


@outlined
def try_move(hall: Hall, block: int, noise: Array) -> None:
    state, kind = hall.state, hall.kinds[random_below(hall.state, len(hall.kinds))]
    state.allowance = state.temperature * exponential(state, noise)
    if kind == HOME or block >= hall.stock.free:
        is_kept = go_home(hall, block)
    else:
        is_kept = (
            move_in_rows(hall, block, kind) if len(hall.ways) else move_loosely(hall, block, kind)
        )
    is_kept = is_kept and (not state.is_jammed or state.may_jam * hall.penalties[block] > 0)
    if is_kept and (hall.state.most_moves == hall.stock.free or keep_most_moves(hall)):
        allowance, relief = state.allowance - energy_change(hall), 0.0
        for k in range(state.touched):
            relief += hall.penalties[hall.touched[k]]
        is_kept = allowance + relief >= 0 and is_worth(hall, allowance)
        last = hall.touched[state.touched - 1]
        if is_kept:
            publish(hall, last, hall.spots[last])
        for k in range(0 if is_kept else state.touched - 1):
            publish(hall, hall.touched[k], hall.settled[hall.touched[k]])
    else:
        is_kept = False
    end_trial(hall, is_kept)
    state.iterations += 1


@outlined
def review(hall: Hall, growth: float, is_last: bool) -> None:
    """Raise the weights of what overlaps. Keep the best layout; if none is valid, the last."""
    state, faults = hall.state, 0.0
    for k in range(len(hall.visited)):
        block = hall.visited[k]
        if hall.penalties[block]:
            for other in range(hall.weights.shape[1] if is_last else 0):
                hall.weights[block, other] = 1  # so that anneals can be compared
            hall.penalties[block] = penalty(hall, block, hall.spots, growth)
            faults += hall.penalties[block]
    if faults and not (is_last and state.best_energy == np.inf):
        return
    energy = 0.0
    for block in range(len(hall.homes)):
        spot = hall.spots[block]
        energy += total(travel(hall, block, spot)) / 2 + own_cost(hall, block, spot)
    if energy < state.best_energy:
        state.best_energy, state.last_penalty = energy, faults
        for block in range(len(hall.homes)):
            copy_spot(hall.spots[block], hall.best[block])
        if energy < state.record and not faults:
            state.record, state.has_new_best = energy, 1


@kernel
def anneal(hall: Hall, noise: Array) -> bool:
    """True once it has had its work."""
    state = hall.state
    while state.work < state.work_limit:
        progress = min((state.work - state.start) / state.length, 1.0)
        cooled = state.hot * (state.cold / state.hot) ** progress
        state.temperature = cooled * min((1 - progress) / QUENCH, 1.0) * state.side
        state.weight = state.first_weight * (state.last_weight / state.first_weight) ** progress
        before, state.work = state.work, state.work + 100 + 10 * len(hall.homes)
        state.reach = min(2 * np.sqrt(cooled), 0.9)
        for k in range(len(hall.visited)):
            for _ in range(TRIALS_A_VISIT):
                try_move(hall, hall.visited[k], noise)
        share = (state.work - before) / state.length
        review(hall, state.growth * progress * share, progress >= 1)
        if progress >= 1:
            return True
    return False


@inlined
def find_row(hall: Hall, block: int) -> bool:
    """Any that has room for it; failing that, any that is long enough."""
    rows = hall.site.rows
    for attempt in range(ATTEMPTS + len(rows)):
        row = random_below(hall.state, len(rows)) if attempt < ATTEMPTS else attempt - ATTEMPTS
        span = rows[row, LAST_STOP] - rows[row, FIRST_STOP]
        if put_in_row(
            hall, block, row, rows[row, FIRST_STOP] + abs(signed_unit(hall)) * span, 0.0, 0.0
        ):
            make_way(hall, block, 0)
            if attempt >= ATTEMPTS or not hall.state.is_jammed:
                return True
        end_trial(hall, False)
    return False


@kernel
def set_down(hall: Hall, spots: Array, order: Array) -> bool:
    """Each block at its spot, or anywhere if that is UNPLACED. False if no row can hold one."""
    for block in order:
        given, is_placed = spots[block], spots[block, ROW] != UNPLACED
        if given[ROW] >= 0:
            row = int(given[ROW])
            half = given[HALF + hall.site.row_marks[row, AXIS]]
            is_placed = put_in_row(hall, block, row, given[STOP], half, given[RECESS])
            if is_placed:
                make_way(hall, block, 0)
                is_placed = not hall.state.is_jammed
        elif given[ROW] == LOOSE:
            touch(hall, block)
            copy_spot(given, hall.spots[block])
        end_trial(hall, is_placed)
        if not is_placed and not len(hall.ways):
            scatter(hall, block)
            confine(hall, block)
        elif not is_placed and not find_row(hall, block):
            return False
        hall.state.may_jam |= hall.state.is_jammed
        end_trial(hall, True)
    for block in range(len(hall.homes)):
        touch(hall, block)
        spot = hall.spots[block]
        if spot[ROW] >= 0:
            stand(hall, block)
        publish(hall, block, spot)
        put_hull(hall, block, spot)
    end_trial(hall, True)
    for block in hall.visited:
        hall.penalties[block] = penalty(hall, block, hall.spots, UNNOTED)
    return True
