"""A search that goes wrong must not be believed."""

import numpy as np
import pytest

from qapnet import solver

LINE = {"F": [[0, 9], [0, 0]], "coordinates": [[x, 0] for x in range(4)]}
RULES = {
    "/fixed/0": {"fixed": [{"facility": 0, "location": 3}]},
    "/forbidden/0": {"forbidden": [{"facility": 1, "location": 1}]},
    "/facility_sizes/1": {"facility_sizes": [1, 2], "location_sizes": [2, 1, 2, 2]},
    "/location_capacities/1": {"location_capacities": [1, 0, 1, 1]},
    "/separations/0": {"separations": [{"a": 0, "b": 1, "min_distance": 2}]},
    "/max_moves": {"current_permutation": [3, 0], "max_moves": 1},
}
START = {"initial_permutation": [3, 0]}


def offering(monkeypatch, *layouts):
    def search(run):
        for layout in layouts:
            run.offer(np.array(layout, np.uint32), is_minimum=True)
        return "optimal"

    monkeypatch.setitem(solver.DYNAMICS, "auto", search)


@pytest.mark.parametrize("pointer", RULES)
def test_no_broken_rule_leaves_as_a_result_or_as_progress(monkeypatch, pointer):
    offering(monkeypatch, [0, 1])
    seen = []
    for on_progress in (None, seen.append):
        with pytest.raises(RuntimeError, match=pointer):
            solver.solve(**LINE, **RULES[pointer], **START, on_progress=on_progress)
    assert [each["permutation"] for each in seen] == [[3, 0]]


def test_nor_as_an_alternative(monkeypatch):
    offering(monkeypatch, [3, 2], [1, 3])
    with pytest.raises(RuntimeError, match="/fixed/0"):
        solver.solve(**LINE, **RULES["/fixed/0"], **START, alternatives=5)


def test_nor_two_facilities_in_one_location(monkeypatch):
    offering(monkeypatch, [1, 1])
    with pytest.raises(RuntimeError, match="a location of its own"):
        solver.solve(**LINE)
