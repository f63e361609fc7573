from collections import Counter

import numpy as np
import pytest

from qapnet import solver
from tests import oracle
from tests.problems import aisled_floor, with_tours

RING = [[0, 0], [10, 0], [10, 4], [0, 4], [0, 0]]


def traffic(**fields):
    found = solver.evaluate(**fields, traffic=True).traffic
    return {(*each["from"], *each["to"]): each["amount"] for each in found}


def ring(**more):
    return [{"from": RING[k], "to": RING[k + 1], **more} for k in range(4)]


def test_each_direction_of_each_stretch_is_counted():
    flow, places = [[0, 5, 2], [0, 0, 0], [1, 0, 0]], [[2, -1], [6, 1], [8, -1]]
    assert traffic(F=flow, coordinates=places, aisles=ring(), permutation=range(3)) == {
        (2, 0, 6, 0): 7,
        (6, 0, 8, 0): 2,
        (8, 0, 6, 0): 1,
        (6, 0, 2, 0): 1,
    }


def test_a_trip_against_a_one_way_aisle_goes_all_round():
    fields = {"F": [[0, 3], [0, 0]], "coordinates": [[6, 0], [2, 0]], "permutation": [0, 1]}
    ways = [(6, 0, 10, 0), (10, 0, 10, 4), (10, 4, 0, 4), (0, 4, 0, 0), (0, 0, 2, 0)]
    assert traffic(**fields, aisles=ring(one_way=True)) == dict.fromkeys(ways, 3)


def test_without_flows_there_is_none_and_without_aisles_it_is_refused():
    fields = {"F": [[0]], "coordinates": [[1, 1]], "permutation": [0]}
    assert traffic(**fields, aisles=ring()) == {}
    with pytest.raises(solver.ProblemError, match="Give aisles") as refusal:
        traffic(**fields)
    assert refusal.value.pointer == "/traffic"


@pytest.mark.parametrize("seed", range(60))
def test_traffic_times_length_is_the_aisles_part_of_the_energy(seed):
    rng, n = np.random.default_rng(seed), [3, 8, 40][seed % 3]
    fields = aisled_floor(seed, n) | {"F": rng.integers(-1, 9, (n, n)).tolist()}
    layout = rng.permutation(n).tolist()
    if seed % 4 == 0:
        fields["location_capacities"], layout = [n] * n, rng.integers(n, size=n).tolist()
    fields = with_tours(fields, seed) if seed % 2 else fields
    found, truth = (
        solver.evaluate(**fields, permutation=layout, traffic=True),
        oracle.Layout(fields),
    )
    energy, free = truth.energy(layout), [each | {"length": 0} for each in fields["aisles"]]
    spurs = oracle.Layout(fields | {"aisles": free}).energy(layout)
    walked = sum(each["amount"] * each["length"] for each in found.traffic)
    assert walked == pytest.approx(energy - spurs, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_what_tours_bring_to_a_point_they_take_away_again(seed):
    fields = with_tours(aisled_floor(seed, 30) | {"F": [[0] * 30] * 30}, seed)
    balance = Counter()
    for way, amount in traffic(**fields, permutation=range(30)).items():
        balance[way[:3]] += amount
        balance[way[3:]] -= amount
    assert balance
    assert not any(balance.values())
