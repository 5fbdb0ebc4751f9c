"""A setting that is read but not applied gives a true proof about another problem. So each one has a sample here."""

import pytest

import arap_verify as av
from arap_verify.auditing.principles.schemes import STORIES
from arap_verify.problem.schema import instance_from_dict
from arap_verify.problem.schemes import SCHEMES
from arap_verify.problem.settings import SETTINGS

STANDBY = {"A.redundancy": "standby"}
SWITCHED = STANDBY | {"A.switch": 0.9, "A.switch_fails": "once"}
REPAIRED = {"A.mttr": 30, "availability": "steady-state"}
WEIBULL = {"A.weibull_shape": 2}
CARRYING = {"A.capacity": 50, "A.demand": 50}
FLOWING = {"A.capacity": 50, "demand": 50}
LINKED = {"A.joins": ["a", "b"], "B.joins": ["b", "c"], "terminals": ["a", "c"]}
# For each setting: what it needs beside it, and then values of it that must change the optimum. Both are as in --set.
SAMPLES = {
    ("component", "reliability"): ({}, {"A.reliability": 0.5}),
    ("component", "failure_rate"): ({}, {"A.failure_rate": 0.01}),
    ("component", "mttf"): ({}, {"A.mttf": 90}),
    ("component", "shape"): ({"A.redundancy": "mixed", "A.switch": 0.8, "A.switch_fails": "once"}, {"A.shape": 2}),
    ("component", "weibull_shape"): ({}, WEIBULL),
    ("component", "weibull_scale"): (WEIBULL, {"A.weibull_scale": 90}),
    ("component", "repair_rate"): ({}, {"A.repair_rate": 0.1}),
    ("component", "mttr"): ({}, {"A.mttr": 30}),
    ("component", "capacity"): (CARRYING, {"A.capacity": 25}),
    ("subsystem", "count"): ({}, {"A.count": [1, 2]}),
    ("subsystem", "needed"): ({}, {"A.needed": 2}),
    ("subsystem", "mixing"): ({"cost": 5, "A.count": [3, 3]}, {"A.mixing": True}),
    ("subsystem", "redundancy"): ({}, STANDBY),
    ("subsystem", "switch"): (SWITCHED, {"A.switch": 0.7}),
    ("subsystem", "switch_fails"): (SWITCHED, {"A.switch_fails": "each-changeover"}),
    ("subsystem", "crews"): (REPAIRED, {"A.crews": 1}),
    ("subsystem", "dormancy"): (STANDBY, {"A.dormancy": 0.3}),
    ("subsystem", "common_cause"): ({}, {"A.common_cause": 0.1}),
    ("subsystem", "demand"): (CARRYING, {"A.demand": 100}),
    ("subsystem", "joins"): (LINKED, {"B.joins": ["a", "c"]}),
    ("instance", "demand"): (FLOWING, {"demand": 100}),
    ("instance", "terminals"): (LINKED, {"terminals": ["a", "b"]}),
}
each_sample = pytest.mark.parametrize(("beside", "own"), SAMPLES.values(), ids=map(" ".join, SAMPLES))


def plant(overrides):
    types = [{"mttf": 200, "cost": 1}, {"mttf": 400, "cost": 2}]
    rows = [
        {"name": "A", "count": [2, 3], "component": types},
        {"name": "B", "count": [1, 1], "component": [{"mttf": 5000, "cost": 1}]},
    ]
    data = {"format": 2, "name": "sample", "mission_time": 100, "limits": {"cost": 7}, "subsystem": rows}
    return av.with_overrides(instance_from_dict(data), overrides)


def test_each_setting_has_a_sample():
    assert set(SAMPLES) == {(setting.owner, setting.key) for setting in SETTINGS}


@each_sample
def test_it_changes_the_certified_optimum_alike_in_both_models(beside, own):
    instance = plant(beside | own)
    before, after = av.solve(plant(beside)), av.solve(instance)
    assert (before.status, after.status, after.evidence) == ("optimal", "optimal", "certificate")
    assert after.unavailability != pytest.approx(before.unavailability, rel=1e-3)
    in_balls = av.check_certificate_text(after.certificate).unavailability
    assert in_balls == pytest.approx(av.evaluate(instance, after.design).unavailability, rel=1e-9)


@each_sample
def test_a_claim_that_mixes_types_is_judged_whether_or_not_it_may(beside, own, tmp_path):
    instance, claims = plant(beside | own), tmp_path / "claims.csv"
    claims.write_text("label,components,spares\nmixed,12 1,0 0\n", encoding="utf-8")
    (claim,) = av.check_claims(instance, claims).claims
    assert claim.verdict == "infeasible"  # with mixing, for its count


@each_sample
def test_it_passes_the_audit(beside, own):
    checks = av.audit(plant(beside | own), solvers=[]).checks
    assert [check.summary for check in checks if check.outcome == "failed"] == []


def test_the_samples_meet_every_scheme_and_each_scheme_has_its_story():
    subsystems = [plant(beside | own).models[0] for beside, own in SAMPLES.values()]
    met = {model.scheme(option).name for model in subsystems for option in model.options()}
    assert met == {scheme.name for scheme in SCHEMES} == {story.NAME for story in STORIES}
