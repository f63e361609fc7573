"""A variant that changes nothing would show every part to be worthless."""

import dataclasses
import pkgutil

import pytest

from benchmarks.variants import VARIANTS
from benchmarks.worker import changed
from qapnet.solver.methods.sparse_annealing import annealer


def state_of(target):
    value = pkgutil.resolve_name(target)
    return dataclasses.astuple(value) if dataclasses.is_dataclass(value) else value


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_changes_its_targets_and_puts_them_back(name):
    for target, change in VARIANTS[name].changes.items():
        before = state_of(target)
        with changed(target, change):
            assert state_of(target) != before
        assert state_of(target) == before


def test_a_module_that_imported_the_settings_sees_the_change():
    with changed("qapnet.solver.methods.sparse_annealing.parameters.SHARED", {"hot": 77}):
        assert annealer.SHARED.hot == 77
