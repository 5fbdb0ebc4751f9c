"""The audit raises no false alarm, and its sample and its seed do what it says."""

import pytest
from hypothesis import Phase, given, settings, strategies as st

from arap_verify.auditing.api import audit
from arap_verify.auditing.points import space_of
from arap_verify.errors import InputError
from arap_verify.files.bundled import bundled_models
from arap_verify.files.instances import load_instance
from tests.audit_subjects import repeated
from tests.auditing.subjects import MIXED, PAPER, failed, points, quick_audit
from tests.general_strategies import general_instances
from tests.strategies import instances

pytestmark = pytest.mark.usefixtures("light_audit")


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled_models())
def test_bundled_instances_pass(name):
    assert failed(quick_audit(load_instance(name, {"count": [1, 3]} if name == "fyffe" else {})).checks) == []


@settings(max_examples=8, phases=[Phase.generate])
@given(instances() | general_instances(), st.integers(0, 2**32))
def test_drawn_instances_pass_with_any_seed(instance, seed):
    assert failed(quick_audit(instance, seed=seed).checks) == []


def test_sixteen_nines_pass():
    ranges = {"reliability": [0.9999, 0.999999], "count": [3, 5]}
    changes = {f"S{i}.{key}": value for i in range(1, 6) for key, value in ranges.items()}
    result = audit(load_instance("series", changes | {"cost": 1e9, "weight": 1e3, "volume": 1e3}), solvers=[])
    assert result["solvers.certificate"].evidence["unavailability"] < 1e-16
    assert failed(result.checks) == []


def test_a_large_system_passes_and_says_that_states_were_sampled():
    result = quick_audit(repeated(PAPER, 3))
    assert failed(result.checks) == []
    assert "too many to enumerate" in result["principles.states"].summary


def test_the_seed_decides_the_evidence():
    first, again, other = (quick_audit(MIXED, seed=seed)["principles.simulated-stressed"] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    "options", [{"seed": -1}, {"seed": 1.5}, {"time_limit": 0}, {"solvers": ["scp"]}, {"executable": "couenne"}]
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        audit(MIXED, **options)


def test_a_sample_has_every_count_of_every_subsystem_and_all_corners_if_they_are_few():
    large, small = points(repeated(PAPER, 100), 400), points(MIXED, 3100)
    assert all(set(column) == {1, 2, 3, 4, 5} for column in large.counts.T)
    assert space_of(MIXED).corner_count(small) == 2**10
