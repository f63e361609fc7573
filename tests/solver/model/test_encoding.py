import numpy as np
import pytest

from qapnet import solver
from qapnet.solver.model.encoding import fast_encoding
from tests.problems import shop


@pytest.mark.parametrize(
    ("scale", "noise", "kind"),
    [(1, 0, "u2"), (1 / 7.3, 0, "u2"), (1e200, 0, "u2"), (1, 0.01, "f4"), (1e-60, 0.01, "f4")],
)
def test_the_narrowest_type_is_chosen_whatever_the_unit(scale, noise, kind):
    flow, distance = shop()
    distance = (distance + noise * np.random.default_rng(0).random(distance.shape)) * scale
    model = solver.build_problem(flow / 3, distance).model
    assert fast_encoding(model).weights.flow.dtype.str[1:] == kind
