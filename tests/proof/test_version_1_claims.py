"""Certificates of version 1 whose instance, design or claim has a single fault."""

import json
import math

import pytest
from flint import fmpq

from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.elementary import log_complement
from arap_verify.proof.version_1.system import System
from tests.proof.oracle import chance_up, mp, number
from tests.proof.version_1 import (
    PLAIN,
    WIDE,
    bounded,
    infeasible,
    instance,
    repairable,
    verdict,
    wearing,
)


def test_the_honest_certificate_that_the_forgeries_start_from_passes():
    check = check_certificate_text(json.dumps(bounded(instance(repairable()), 2, 0.25, 0.1249)))
    assert (check.valid, check.unavailability, check.unavailability_bound) == (True, 0.25, 0.1249)
    assert 0.5004 <= check.gap < 0.5004 + 1e-15
    assert (check.leaves, check.floors) == (1, 3)


@pytest.mark.parametrize(
    ("limits", "n", "rates", "said"),
    [
        ({}, 2, (0.5, 2), "valid"),
        ({"cost": 3, "volume": 9}, 3, (2, 0.5), "valid"),
        ({}, 1, (1, 1), "Eq. 13"),
        ({}, 4, (1, 1), "Eq. 13"),
        ({}, 2, (0.49, 1), "Eq. 15"),
        ({}, 2, (2.01, 1), "Eq. 15"),
        ({}, 2, (1, 0.49), "Eq. 16"),
        ({}, 2, (1, 2.01), "Eq. 16"),
        ({"cost": 3.99}, 2, (1, 1), "Eq. 10"),
        ({"weight": 3.297}, 2, (1, 1), "Eq. 11"),
        ({"volume": 8.99}, 3, (1, 1), "Eq. 12"),
    ],
)
def test_a_design_must_meet_every_range_and_limit(limits, n, rates, said):
    down = (rates[0] / sum(rates)) ** n
    assert said in verdict(bounded(instance(WIDE, **limits), n, down, 0, rates))


@pytest.mark.parametrize("stated", [0.25 * (1 - 1.5e-12), 0.25 * (1 + 1.5e-12), 0.125])
def test_a_design_must_have_the_stated_unavailability(stated):
    assert "stated unavailability" in verdict(bounded(instance(repairable()), 2, stated, 0.1))


def test_a_tiny_unavailability_is_held_to_its_own_size():
    data = instance(repairable(failure_rate=[1e-20, 1e-20], a=0))
    assert verdict(bounded(data, 1, 1e-20, 0, (1e-20, 1))) == "valid"
    assert "stated unavailability" in verdict(bounded(data, 1, 1e-30, 0, (1e-20, 1)))


def test_a_claim_must_have_a_known_status_and_version():
    document = bounded(instance(repairable()), 3, 0.125, 0.12)
    assert "status" in verdict(document | {"claim": document["claim"] | {"status": "optimal"}})
    assert "not a certificate" in verdict(document | {"format": "other"})
    assert "version" in verdict(document | {"version": True})
    assert "version" in verdict(document | {"version": 4})
    assert "unknown key" in verdict(document | {"optimal": True})
    assert "at least 1e-300" in verdict(bounded(instance(repairable()), 3, 9e-301, 0))
    assert "holds a design" in verdict(document | {"claim": {"status": "infeasible"}})
    assert "does not show infeasibility" in verdict(
        infeasible(document["instance"], [["bound", 0]], tables=document["tables"], multipliers=[PLAIN])
    )


@pytest.mark.parametrize(("key", "least"), [("cost", 2), ("volume", 4), ("weight", 2 * math.exp(0.5) + 1e-12)])
def test_an_instance_whose_cheapest_design_just_fits_is_not_infeasible(key, least):
    assert "not shown to break" in verdict(infeasible(instance(WIDE, **{key: least})))
    assert verdict(infeasible(instance(WIDE, **{key: least - 1e-9}))) == "valid"


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (repairable(q=-1, repair_rate=[0.01, 1]), "negative"),
        (repairable(p=1, failure_rate=[1, 100]), "positive"),
        (repairable(p=0.5, failure_rate=[1, 100]), "positive"),
        (repairable(a=-10, b=14, failure_rate=[0.5, 1]), "negative"),
        (repairable(b=-1, a=5, repair_rate=[1, 5]), "negative"),
        (repairable(count=[3, 1]), "valid range"),
        (repairable(count=[0, 1], a=9), "whole number"),
        (repairable(failure_rate=[1, 0.1]), "valid range"),
        (repairable(repair_rate=[9, 1]), "valid range"),
        (repairable(failure_rate=[-1, 0.1]), "not above 0"),
        (repairable(volume=-1, a=9), "negative"),
        (repairable(weight=-1, a=9), "negative"),
        (wearing(reliability=[0.5, 1]), "valid range"),
        (wearing(reliability=[0.5, 1.5]), "valid range"),
        (wearing(alpha=-1), "negative"),
        (wearing(kind="other"), "kind"),
    ],
)
def test_an_instance_whose_cheapest_corner_is_elsewhere_is_refused(part, said):
    assert said in verdict(infeasible(instance(part, cost=3)))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"mission_time": -1}, "not above 0"),
        ({"interconnect_scale": -1}, "not above 0"),
        ({"cost": -1}, "negative"),
        ({"availability": "mean"}, "availability"),
        ({"format": 2}, "format"),
        ({"format": 0}, "format"),
        ({"paths": [[]]}, "a path"),
        ({"paths": []}, "paths"),
        ({"paths": [["A", "B"]]}, "unknown name"),
        ({"subsystem": [repairable(), repairable()]}, "same name"),
        ({"subsystem": []}, "subsystem"),
    ],
)
def test_an_instance_that_the_lemmas_do_not_cover_is_refused(keys, said):
    assert said in verdict(infeasible(instance(repairable(), **{"cost": 1} | keys)))


def test_a_non_repairable_part_has_the_cost_and_chance_of_the_equations():
    data = instance(wearing(alpha=2, beta=1.5), repairable("B"), mission_time=2, operating_time=6, availability="point")
    del data["interconnect_scale"]
    data["subsystem"].append(wearing("C", alpha=0))
    data["subsystem"].append(wearing("D", alpha=0))
    cheapest = 2 * (6 / math.log(2)) ** 1.5 * (1 + math.exp(1 / 3)) + 2
    for slack, said in ((1e-9, "not shown to break"), (-1e-9, "valid")):
        assert said in verdict(infeasible(data | {"limits": data["limits"] | {"cost": cheapest + slack}}))


def test_a_part_without_repair_may_be_given_by_its_rate():
    part = {key: value for key, value in wearing(failure_rate=[1, 4]).items() if key != "reliability"}
    cheapest = (1 + math.exp(1 / 4)) / 4
    assert verdict(infeasible(instance(part, cost=cheapest - 1e-9))) == "valid"
    assert "not shown to break" in verdict(infeasible(instance(part, cost=cheapest + 1e-9)))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("availability", ["point", "steady-state"])
@pytest.mark.parametrize("rate", [(1, 10**60), (1, 10), (3, 1), (60, 1)])
def test_a_chance_of_being_down_keeps_its_digits_at_both_ends(availability, rate):
    data = instance(wearing(), repairable("B"), mission_time=2, availability=availability)
    system = System(data)
    for part, repair in zip(system.parts, (fmpq(0), fmpq(1, 2)), strict=True):
        up = chance_up(data, {}, number(fmpq(*rate)), number(repair))
        log_down = system.log_down(part, fmpq(*rate), repair)
        assert abs(number(log_down) / mp.log(1 - up) - 1) < 1e-25
        assert abs(number(log_complement(log_down)) / mp.log(up) - 1) < 1e-25


@pytest.mark.usefixtures("precise")
def test_rates_and_costs_are_those_of_the_equations():
    system = System(instance(wearing(alpha=3), repairable("B", a=3, b=5, p=0, q=2), mission_time=2))
    first, second = system.parts
    assert [float(end) for end in first.failure_rates] == pytest.approx([-math.log(r) / 2 for r in (0.9, 0.5)])
    chosen = system.feasible_design({"counts": [1, 1], "failure_rates": [None, 1], "repair_rates": [None, 1]})[0]
    assert chosen.failure_rate is first.failure_rates[0]
    assert float(system.cost(first, *chosen)) == pytest.approx(3 / -math.log(0.9) * (1 + math.exp(0.25)))
    assert system.cost(second, 2, fmpq(7), fmpq(1, 10)) == fmpq(61, 10)


@pytest.mark.parametrize(("source", "recalled"), [("Recalled by a model", True), ("Read from the paper", False)])
def test_a_valid_certificate_reports_no_more_than_it_proves(source, recalled):
    text = json.dumps(bounded(instance(repairable(), source=source), 2, 0.25, 0.12345))
    check = check_certificate_text(text.replace("0.12345", "0.0679999999999999999999"))
    assert (check.recalled, check.unavailability_bound) == (recalled, math.nextafter(0.068, 0))
