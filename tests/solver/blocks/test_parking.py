from graphlib import CycleError, TopologicalSorter
from itertools import combinations

import numpy as np
import pytest

from qapnet.solver.blocks.parking import Parking


def has_cycle(graph, parked):
    try:
        TopologicalSorter({move: others - set(parked) for move, others in graph.items()}).prepare()
    except CycleError:
        return True
    return False


@pytest.mark.parametrize("seed", range(30))
def test_as_few_as_possible_are_parked(seed):
    waits = np.random.default_rng(seed).random((9, 9)) < 0.15 + seed / 80
    graph = {k: set(np.flatnonzero(row).tolist()) - {k} for k, row in enumerate(waits)}
    parked = Parking().fewest({move: set(others) for move, others in graph.items()})
    assert not has_cycle(graph, parked)
    assert not parked or all(has_cycle(graph, k) for k in combinations(graph, len(parked) - 1))
