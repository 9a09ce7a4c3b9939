import numpy as np
import pytest

from deed.model.audit import audit
from deed.model.fleet import Fleet
from tests.planted import mix, planted


@pytest.mark.parametrize("fixed", [{}, {"ramps": "limit", "zones": "wide", "periods": 24}, {"units": 1}])
def test_the_planted_schedule_passes_the_audit(fixed):
    for seed in range(100):
        assert audit(*planted(seed, **mix(seed, **fixed))).violations == (), seed


@pytest.mark.parametrize(("losses", "sign"), [(True, 1), ("indefinite", -1)])
def test_the_loss_matrix_is_of_the_kind_asked_for(losses, sign):
    scenario, _ = planted(0, losses=losses)
    assert np.sign(np.linalg.eigvalsh(Fleet.pack(scenario).loss_matrix)[0]) == sign
