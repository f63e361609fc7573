import pytest

import solver
from benchmarks import instances
from solver.exact.bounds import lower_bound
from tests import oracle
from tests.problems import layout_request


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("seconds", [0, 2e-6])
def test_the_weaker_bounds_are_valid(seed, seconds):
    request = layout_request(seed, largest=5)
    request = {
        key: value
        for key, value in request.items()
        if key not in ("fixed", "forbidden", "separations", "max_moves")
    }
    request = {key: value for key, value in request.items() if not key.endswith("_sizes")}
    model = solver.build_problem(**request).model
    weak, full = lower_bound(model, seconds)[0], lower_bound(model, 60)[0]
    assert weak <= full + 1e-9
    assert full <= oracle.Layout(request).optimum()


def test_the_bound_is_gilmore_and_lawlers(known_instances):
    instance = instances.load("nug12")
    assert (
        solver.solve(instance.flow, instance.distance, dynamic="steepest", bound=True).lower_bound
        == 493
    )
