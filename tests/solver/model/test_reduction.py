import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qapnet import solver
from qapnet.solver.model.reduction import reduced
from tests import oracle
from tests.problems import matrices


@given(matrices(whole=True), st.integers(0, 2**32))
def test_reduction_shifts_every_energy_by_one_constant(problem, seed):
    F, D, C = problem
    rng, n, m = np.random.default_rng(seed), len(F), len(D)
    pins = zip(rng.permutation(n)[: rng.integers(3)], rng.permutation(m), strict=False)
    reduction = reduced(
        solver.build_problem(F, D, C, fixed=[{"facility": i, "location": k} for i, k in pins]).model
    )
    model, shifts = reduction.model, set()
    for _ in range(5):
        layout = rng.permutation(model.m).astype(np.uint32)
        permutation = reduction.expand(layout)
        assert reduction.reduce(permutation)[: model.n].tolist() == layout[: model.n].tolist()
        small = [each.tolist() for each in (model.flow, model.distance, model.placement)]
        shifts.add(
            oracle.energy(F, D, C, permutation)
            - (oracle.energy(*small, layout[: model.n]) if model.n else 0)
        )
    assert len(shifts) == 1
