import numpy as np
import pytest

from arap_verify.auditing.near_limits import sample_with_limits
from arap_verify.auditing.user_code.function import audit as function_audit
from arap_verify.auditing.user_code.model import audit as model_audit

_SAMPLES = {}


@pytest.fixture(autouse=True)
def _one_sample_for_each_instance(monkeypatch):
    """Drawing the designs takes as long as the rest of a small audit."""

    def remembered(instance, target, rng, number, optimum):
        if target is not None:
            return sample_with_limits(instance, target, rng, number, optimum)
        if (instance, number) not in _SAMPLES:
            _SAMPLES[instance, number] = sample_with_limits(instance, None, np.random.default_rng(0), number, optimum)
        return _SAMPLES[instance, number]

    for module in (function_audit, model_audit):
        monkeypatch.setattr(module, "sample_with_limits", remembered)
