"""Counts from 0, Weibull lives, warm spares and common causes. Property tests draw them in general_strategies.py."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import arap_verify as av
from arap_verify import Component, Design, InputError, Instance, Subsystem, evaluate, load_instance, solve
from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.schemes import story_of
from arap_verify.designs.feasibility import exact_evaluation
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.comparison import same_problem
from arap_verify.report.design.independence import independence_warning

DATA = Path(__file__).parent / "data"
WORN = DATA / "wider" / "warm-and-worn.toml"
WORDS = ("dormancy", "common_cause", "weibull_shape", "weibull_scale")


def alone(count, life, availability="point", **keys):
    subsystem = Subsystem(name="S", count=count, components=[Component(**life, data={"cost": 1})], **keys)
    return Instance(
        name="alone", mission_time=1000, availability=availability, limits={"cost": 99}, subsystems=[subsystem]
    )


def down(instance):
    """In doubles, once the checker has agreed."""
    design = Design([instance.subsystems[0].count.high])
    found = evaluate(instance, design).unavailability
    assert exact_evaluation(instance, design).unavailability == pytest.approx(found, rel=1e-12, abs=0)
    return found


def table(tmp_path, text, overrides=None):
    (path := tmp_path / "parts.csv").write_text(text, encoding="utf-8")
    return load_instance(path, overrides)


def test_the_reference_instance_is_certified_in_version_3_and_no_earlier():
    best = solve(load_instance(WORN))
    assert (best.status, best.unavailability) == ("optimal", pytest.approx(1.0415591472e-01, rel=1e-10))
    document = json.loads(best.certificate)
    assert (document["version"], document["instance"]["format"]) == (3, 2)
    with pytest.raises(InputError, match="only version 3"):
        check_certificate_text(json.dumps(document | {"version": 2}))


@pytest.mark.parametrize(
    "change", [{"pump.dormancy": 0}, {"sensor.common_cause": 0.04}, {"bearing.1.weibull_shape": 2.5}]
)
def test_a_certificate_holds_for_no_easier_value_of_a_setting(change):
    stored = json.loads((DATA / "stored" / "v3-settings.cert.json").read_text(encoding="utf-8"))
    easier = av.instance_to_dict(load_instance(WORN, change))
    assert same_problem(stored["instance"], easier) is not None
    assert not check_certificate_text(json.dumps(stored | {"instance": easier})).valid


@pytest.mark.parametrize("suffix", ["toml", "json", "csv"])
def test_stored_instances(suffix):
    assert load_instance(DATA / "stored" / f"v2-settings.{suffix}") == load_instance(WORN)


@pytest.mark.parametrize(("name", "claim"), [("settings", "bounded"), ("settings-front", "front")])
def test_stored_certificates(name, claim):
    check = av.check_certificate(DATA / "stored" / f"v3-{name}.cert.json")
    assert (check.valid, check.claim) == (True, claim)


@pytest.mark.parametrize("rate", [1e-9, 3e-4, 4e-3])
@pytest.mark.parametrize("reading", ["once", "each-changeover"])
def test_warm_spares_run_from_cold_to_hot(rate, reading):
    life, switch = {"failure_rate": rate}, {"switch": 0.9, "switch_fails": reading}
    cold = down(alone(5, life, needed=2, redundancy="standby", **switch))
    assert down(alone(5, life, needed=2, redundancy="standby", dormancy=1e-15, **switch)) == pytest.approx(
        cold, rel=1e-11, abs=0
    )
    hot = down(alone(5, life, needed=2, redundancy="standby", dormancy=1))
    assert hot == pytest.approx(down(alone(5, life, needed=2)), rel=1e-12, abs=0)


def test_closed_forms_worked_by_hand():
    assert down(alone(1, {"weibull_scale": 2000, "weibull_shape": 2})) == pytest.approx(1 - math.exp(-0.25))
    assert down(alone(1, {"mttf": 1000, "weibull_shape": 0.5})) == pytest.approx(1 - math.exp(-math.sqrt(2)))
    assert down(alone(1, {"reliability": 0.9}, common_cause=0.1)) == pytest.approx(0.1)
    pair = 0.9**0.1 * (1 - (1 - 0.9**0.9) ** 2)
    assert down(alone(2, {"reliability": 0.9}, common_cause=0.1)) == pytest.approx(1 - pair)
    # The chances of 0, 1 and 2 being down are as 1 : 1.5/10 : 1.5/100.
    repaired = alone(2, {"mttf": 10, "mttr": 1}, "steady-state", redundancy="standby", dormancy=0.5, crews=1)
    assert down(repaired) == pytest.approx(0.015 / 1.165)


def test_repaired_warm_spares_follow_their_chain_and_their_simulation():
    life, keys = {"mttf": 10, "mttr": 6}, {"redundancy": "standby", "crews": 1}
    warm, cold = (alone(4, life, "steady-state", dormancy=dormancy, **keys) for dormancy in (0.5, 0))
    fitting = Fitting(warm.models[0], warm.models[0].single(0, 4, 3))
    assert story_of(fitting).chain(fitting).chance_down() == pytest.approx(down(warm), rel=1e-12)
    simulated = story_of(fitting).simulate(fitting, 10_000, np.random.default_rng(0)).down.mean()
    assert simulated == pytest.approx(down(warm), abs=0.02)  # five standard errors
    assert simulated != pytest.approx(down(cold), abs=0.02)


@pytest.mark.parametrize(("count", "needed"), [(2, 1), (3, 2), (5, 2), (4, 1)])
def test_repyability_agrees(count, needed):
    repyability, surpyval = pytest.importorskip("repyability"), pytest.importorskip("surpyval")
    exponential, names = surpyval.Exponential.from_params([4e-4]), [f"P{j}" for j in range(count)]
    edges = [edge for name in names for edge in (("in", name), (name, "out"))]

    def side_by_side(life, **keys):
        system = repyability.NonRepairableRBD(edges, dict.fromkeys(names, life), k={"out": needed}, **keys)
        return pytest.approx(1 - float(system.sf(1000)), rel=1e-9)

    for dormancy in (0.1, 0.5):
        theirs = repyability.StandbyModel([exponential] * count, k=needed, dormancy_factor=dormancy)
        ours = alone(count, {"failure_rate": 4e-4}, needed=needed, redundancy="standby", dormancy=dormancy)
        assert down(ours) == pytest.approx(1 - float(theirs.sf(1000)), rel=1e-9)
    group = repyability.CCFGroup(names, repyability.BetaFactor(0.07, basis="rate"))
    ours = alone(count, {"failure_rate": 4e-4}, needed=needed, common_cause=0.07)
    assert down(ours) == side_by_side(exponential, ccf_groups=[group])
    weibull = surpyval.Weibull.from_params([1800, 1.7])
    for life in ({"weibull_scale": 1800}, {"mttf": float(weibull.mean())}):
        assert down(alone(count, life | {"weibull_shape": 1.7}, needed=needed)) == side_by_side(weibull)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("pump.redundancy=mixed; pump.needed=1", "'pump'.*dormancy with the mixed strategy.*set dormancy = 0"),
        ("drive.shape=2", "'drive'.*dormancy with an Erlang life.*remove shape"),
        ("drive.mttf=100:200", "'drive'.*dormancy with a range of rates.*one value"),
        ("drive.redundancy=cold standby", "'drive': cold spares don't fail"),
        ("drive.dormancy=1.5", "'drive': dormancy is 1.5"),
        ("sensor.mixing=true", "'sensor'.*common_cause with mixing.*mixing = false"),
        ("sensor.redundancy=standby", "'sensor'.*common_cause with standby"),
        ("sensor.mttf=100:200", "'sensor'.*common_cause with a range"),
        ("sensor.mttr=5; sensor.crews=1; availability=steady-state", "'sensor'.*common_cause with crews"),
        ("sensor.common_cause=1", "'sensor': common_cause is 1"),
        ("bearing.common_cause=0.1", "'bearing'.*common_cause with an Erlang or Weibull life"),
        ("bearing.redundancy=standby", "'bearing'.*Weibull life with standby"),
        ("bearing.mttr=5", "'bearing'.*Weibull life with repair"),
        ("bearing.mttf=100:200", "'bearing'.*Weibull life with a range"),
        ("bearing.reliability=0.9", "'bearing'.*give weibull_scale or mttf"),
        ("bearing.shape=2", "'bearing'.*keep one"),
        ("bypass.weibull_scale=100", "'bypass'.*needs weibull_shape"),
        ("sensor.count=0:1", "'sensor': count ends at 1, but 2 are needed"),
    ],
)
def test_what_is_not_modelled_is_refused_with_its_place_and_fix(changes, message):
    with pytest.raises(InputError, match=message):
        load_instance(WORN, dict(change.split("=") for change in changes.split("; ")))


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.parametrize("suffix", ["toml", "csv"])
@pytest.mark.parametrize("in_formula", [False, True])
def test_an_instance_may_have_a_new_word_for_its_own_data(tmp_path, word, suffix, in_formula):
    def answer(name):
        limit, use = ("cost", f"n * {name}") if in_formula else (name, None)
        toml = f'format = 2\nname = "own"\nmission_time = 9\n[limits]\n{limit} = 2\n'
        toml += f'[use]\ncost = "{use}"\n' * in_formula
        toml += f'[[subsystem]]\nname = "S"\ncount = [1, 9]\nmttf = 10\n{name} = 0.5\n'
        csv = f"mission_time,9\nlimits.{limit},2\n" + f"use.cost,{use}\n" * in_formula
        csv += f"subsystem,count,mttf,{name}\nS,1:9,10,0.5\n"
        (path := tmp_path / f"own.{suffix}").write_text(toml if suffix == "toml" else csv, encoding="utf-8")
        instance = load_instance(path, {f"S.{name}": 0.4, "S.mttf": 20})
        av.save_instance(instance, tmp_path / f"again.{suffix}")
        assert load_instance(tmp_path / f"again.{suffix}") == instance
        best, least = solve(instance), av.least_use(instance, 0.9)
        return best.status, best.unavailability, json.loads(best.certificate)["version"], least.status, least.least

    assert answer(word) == answer("girth")


def test_one_word_is_not_both_a_setting_and_a_resource():
    part = Component(mttf=10, data={"dormancy": 1})
    subsystem = Subsystem(name="S", count=2, redundancy="standby", dormancy=0.1, components=[part])
    with pytest.raises(InputError, match="dormancy is set, and also names a resource"):
        Instance(name="both", mission_time=1, limits={"dormancy": 5}, subsystems=[subsystem])


PARTS = """budget,33
mission time,2000 h
Subsystem,MTTF (h),Weibull β,Characteristic life (days),Cost,Qty,Redundancy,Dormancy factor,β factor,Notes
pump,12000,,,5,1-3,warm standby,10%,,{pump}
bearing,,0.9,1000,4,0-2,,,,{bearing}
sensor,9000,,,2,1-3,,,0.05,{sensor}
"""
NOTES = {"pump": "warm spare", "bearing": "Weibull shape 0.9", "sensor": "common cause of 5%"}


def test_a_table_with_natural_headings(tmp_path):
    pump, bearing, sensor = table(tmp_path, PARTS.format(**NOTES)).subsystems
    assert (pump.redundancy, pump.dormancy, sensor.common_cause, bearing.count) == (("standby",), 0.1, 0.05, (0, 2))
    assert (bearing.components[0].weibull_shape, bearing.components[0].weibull_scale) == (0.9, 24000)


@pytest.mark.parametrize(
    "note",
    [
        {"pump": "cold spare"},
        {"pump": "Weibull"},
        {"pump": "dormancy 0.3"},
        {"bearing": "Weibull shape 2"},
        {"bearing": "common cause"},
        {"sensor": "β factor 10%"},
    ],
)
def test_a_remark_that_disagrees_is_refused(tmp_path, note):
    with pytest.raises(InputError, match="may say"):
        table(tmp_path, PARTS.format(**NOTES | note))


def optional_pair(structure):
    parts = {
        "A": Component(reliability=0.9, data={"cost": 2, "mass": 1}),
        "B": Component(reliability=0.8, data={"cost": 3, "mass": 1}),
    }
    subsystems = [Subsystem(name=name, count=(0, 2), components=[part]) for name, part in parts.items()]
    return Instance(name="pair", limits={"cost": 7, "mass": 4}, subsystems=subsystems, block_diagram=structure)


@pytest.mark.parametrize(("structure", "amounts"), [("series(A, B)", [0, 5, 7]), ("parallel(A, B)", [0, 2, 4, 7])])
def test_a_front_starts_with_nothing_fitted_and_may_not_skip_the_first_design_that_works(structure, amounts):
    found = av.front(optional_pair(structure))
    assert (found.status, [point.amount for point in found.points]) == ("complete", amounts)
    assert found.points[0].unavailability == 1
    document = json.loads(found.certificate)
    # A cheap and poor type makes a design that works below the second point. The points are as they were.
    document["instance"]["subsystem"][0]["component"].append({"reliability": 1e-3, "cost": 1, "mass": 1})
    for point in document["points"]:
        point["design"]["components"][0].append(0)
    assert not check_certificate_text(json.dumps(document)).valid
    assert av.front(optional_pair(structure), over="cost,mass").status == "complete"


def test_the_page_says_where_a_figure_rests_on_independence():
    many = alone(6, {"reliability": 0.99})
    assert "in S. " in independence_warning(many, Design([6]))
    assert "about 1.0e-04, and not 1.0e-12" in independence_warning(many, Design([6]))
    assert independence_warning(alone(2, {"reliability": 0.9}), Design([2])) is None
    assert independence_warning(replace(many, common_cause=0.001), Design([6])) is None
    singles = [replace(many.subsystems[0], name=name, count=1) for name in "ABC"]
    across = replace(many, subsystems=singles, block_diagram="parallel(A, B, C)")
    assert "across the system" in independence_warning(across, Design([1, 1, 1]))


def test_check_needs_no_rate_for_a_subsystem_that_is_left_out_and_judges_one_with_too_few(tmp_path):
    part, use = Component(reliability=(0.6, 0.99), data={"cost": 1}), {"cost": "n * cost / (1 - r) / 10"}
    subsystems = [Subsystem(name=name, count=(0, 2), needed=k, components=[part]) for name, k in (("A", 1), ("B", 2))]
    instance = Instance(name="rated", limits={"cost": 2}, use=use, subsystems=subsystems, paths=[["A"], ["B"]])
    rows = ["best,2,0,0.900000,,0.990000", "too few,1,1,0.900000,0.900000,0.900000", "false,0,0,,,0.500000"]
    (path := tmp_path / "claims.csv").write_text(
        "\n".join(["method,n1,n2,r1,r2,availability", *rows]), encoding="utf-8"
    )
    assert [claim.verdict for claim in av.check_claims(instance, path).claims] == [
        "optimal",
        "suboptimal",
        "inconsistent",
    ]
