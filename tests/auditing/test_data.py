"""What the audit says of an instance's data: limits that never bind, counts that never fit, and no design at all."""

import pytest

from arap_verify import Component, Instance, Subsystem
from arap_verify.auditing.data import check_data
from arap_verify.files.instances import load_instance
from tests.auditing.subjects import failed, quick_audit

pytestmark = pytest.mark.usefixtures("light_audit")


def test_idle_data_are_notes():
    changes = {"weight": 1e4, "volume": 70, "paths": [["S1", "S4"], ["S1", "S4", "S10"], ["S8"]]}
    feasible, limits, counts, paths = check_data(load_instance("mixed-4", changes))
    assert [check.outcome for check in (feasible, limits, counts, paths)] == ["passed", "note", "note", "note"]
    assert limits.evidence["never_binding"] == ["weight"]
    # Four of S4 fill the volume exactly (64 + 1 + 2 + 3), and so are usable.
    assert counts.evidence["unusable"] == {"S4": [5, 5], "S10": [5, 5]}
    assert paths.evidence["on_no_path"] == ["S10"]


@pytest.mark.parametrize("turn", [0.53, 0.6, 0.77, 0.9])
def test_a_use_that_turns_within_its_range_gives_no_false_note(turn):
    def notes(cost, limit):
        subsystem = Subsystem(name="A", count=(1, 3), components=[Component(reliability=(0.5, 0.99))])
        checks = check_data(Instance(name="turns", limits={"cost": limit}, use={"cost": cost}, subsystems=[subsystem]))
        return checks[1].evidence["never_binding"], checks[2].evidence["unusable"]

    assert notes(f"n * (1 + 100 * (r - {turn})^2)", 3.00001) == ([], {})  # three fit at the turn
    assert notes(f"n * (2 - (r - {turn})^2)", 5.9999999) == ([], {})  # and here they don't
    spike = f"exp(-1e12 * (r - {turn})^2)"
    assert notes(f"n * (2 - {spike})", 3.1) == notes(f"n * (1 + {spike})", 5.9) == ([], {})
    assert (notes(f"n * (2 - {spike})", 2.9), notes(f"n * (1 + {spike})", 6.1)) == (([], {"A": [3, 3]}), (["cost"], {}))


def test_limits_that_can_only_be_met_apart_fail_by_the_certificate():
    result = quick_audit(load_instance("fyffe", {"cost": 34, "weight": 68, "count": [1, 2]}))
    assert failed(result.checks) == ["feasible"]
