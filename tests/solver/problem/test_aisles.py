import numpy as np
import pytest

from qapnet import solver
from tests import oracle


def aisle(start, end, **more):
    return {"from": start, "to": end, **more}


def distances(points, aisles, **more):
    return solver.build_problem([[0]], coordinates=points, aisles=aisles, **more).distance


def plant(seed):
    """One or two storeys, each with a loop, and aisles that cross, touch and overlap at random."""
    rng = np.random.default_rng(seed)
    storeys, corners, aisles = [0, 3][: 1 + seed % 2], [[0, 0], [6, 0], [6, 6], [0, 6]], []
    for z in storeys:
        for k in range(4):
            aisles.append(aisle([*corners[k - 1], z], [*corners[k], z], one_way=seed % 3 == 0))
        for _ in range(4):
            across, ends = int(rng.integers(7)), rng.permutation([0, int(rng.integers(1, 9))])
            start, end = ([across, int(each), z] for each in ends)
            if rng.random() < 0.5:
                start, end = ([y, x, z] for x, y, _ in (start, end))
            length = {"length": int(rng.integers(20))} if rng.random() < 0.3 else {}
            aisles.append(aisle(start, end, one_way=bool(rng.random() < 0.2), **length))
    if seed % 2:
        aisles.append(aisle([2, 0, 0], [2, 0, 3], length=11))
    points = [[*rng.integers(-1, 9, 2).tolist(), int(rng.choice(storeys))] for _ in range(6)]
    return points, aisles


@pytest.mark.parametrize("seed", range(120))
def test_distances_agree_with_a_walk_however_the_plant_is_turned(seed):
    points, aisles = plant(seed)
    expected = oracle.aisle_distances(points, aisles)
    angle, offset = seed // 60 * seed, seed // 90 * 5e5

    def moved(point):
        turned = complex(*point[:2]) * np.exp(1j * angle) + offset
        return [turned.real, turned.imag, point[2]]

    points = list(map(moved, points))
    aisles = [each | aisle(moved(each["from"]), moved(each["to"])) for each in aisles]
    if np.isinf(expected).any():
        with pytest.raises(solver.ProblemError, match="No way leads"):
            distances(points, aisles)
    else:
        assert distances(points, aisles) == pytest.approx(expected, abs=1e-7)


def test_whole_plants_have_whole_distances():
    crossed = [aisle([0, 0], [30, 40]), aisle([0, 40], [30, 0])]
    found = distances([[3, 4], [27, 4]], crossed)
    assert (found.tolist(), found.dtype.kind) == ([[0, 40], [40, 0]], "i")


def test_a_location_that_cannot_reach_another_is_named():
    with pytest.raises(solver.ProblemError, match="from East to West"):
        distances(
            [[0, 1], [9, 1]], [aisle([0, 0], [9, 0], one_way=True)], locations=["West", "East"]
        )


@pytest.mark.parametrize(
    ("aisles", "words"),
    [
        ([], "empty"),
        ([aisle([1, 1, 0], [1, 1, 0])], "ends where it starts"),
        ([aisle([0, 0], [1, 1])], "has 2 entries"),
        ([aisle([0, 0, 0], [1, 1, 0], length=-1)], "length must be"),
        ([aisle([0, 0, 0], [1, 1, 0], one_way="no")], "true or false"),
        ([aisle([0, 0, 0], [0, 0, 4])], "has no aisle"),
        ([aisle([0, 0, 0], [1, 1, 0])] * 2001, "more than 2000"),
        (
            [aisle([k, -1, 0], [k, 200, 0]) for k in range(110)]
            + [aisle([-1, k, 0], [200, k, 0]) for k in range(110)],
            "cross in more than",
        ),
    ],
)
def test_bad_aisles_are_refused(aisles, words):
    with pytest.raises(solver.ProblemError, match=words):
        distances([[0, 0, 0]], aisles)


def test_separations_hold_along_aisles():
    rule = {"a": 0, "b": 1, "min_distance": 6}
    floor = {"coordinates": [[0, 1], [3, 1], [4, -1]], "aisles": [aisle([0, 0], [9, 0])]}
    result = solver.solve([[0, 1], [0, 0]], **floor, separations=[rule], alternatives=1)
    assert (sorted(result.permutation), result.energy) == ([0, 2], 6)


def test_a_plant_with_many_doors_has_the_ways_of_its_grid():
    rng, side = np.random.default_rng(0), 25
    lines = [aisle([0, k], [side, k]) for k in range(side + 1)]
    lines += [aisle([k, 0], [k, side]) for k in range(side + 1)]
    lines += [aisle([k, 0], [k + 9, 0]) for k in range(10)]  # overlapping
    points = rng.integers(side + 1, size=(300, 2))
    assert np.array_equal(distances(points, lines), np.abs(points[:, None] - points).sum(axis=2))
