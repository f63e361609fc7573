import numpy as np
import pytest

from qapnet import solver
from tests import oracle
from tests.problems import layout_request


@pytest.mark.parametrize("seed", range(100))
def test_evaluate_agrees_with_the_definitions(seed):
    request = layout_request(seed)
    truth = oracle.Layout(request)
    layout = np.random.default_rng(seed).permutation(truth.m)[: truth.n].tolist()
    evaluation = solver.evaluate(**request, permutation=layout)
    assert evaluation.energy == pytest.approx(truth.energy(layout))
    assert sum(share["cost"] for share in evaluation.shares) == pytest.approx(evaluation.energy)
    assert (not evaluation.violations) == truth.is_valid(layout)
    costs = sorted((truth.F * np.array(truth.D)[np.ix_(layout, layout)]).ravel(), reverse=True)
    assert [flow["cost"] for flow in evaluation.costliest_flows] == pytest.approx(
        [each for each in costs if each > 0][:10]
    )
