"""Fronts over two resources, against enumeration; and forgeries of their certificates."""

import itertools
import json
import math
from dataclasses import replace
from fractions import Fraction
from operator import le

import pytest
from hypothesis import given, settings

from arap_verify import (
    Component,
    InputError,
    Instance,
    Subsystem,
    check_certificate,
    check_certificate_text,
    front,
    load_instance,
    write_front,
)
from tests.places import ROOT
from tests.tradeoffs import catalogue, exact_designs, tied_catalogues

BOTH = ("cost", "weight")
TYPES = [(0.9, 3, 1), (0.8, 1, 2)]
BRIDGE = "parallel(series(S1, S2), series(S3, S4), series(S1, S5, S4), series(S3, S5, S2))"


def unbeaten(designs):
    kept = []
    for design in sorted(set(designs)):
        if not any(all(map(le, other, design)) for other in kept):
            kept.append(design)
    return kept


@settings(max_examples=25)
@given(tied_catalogues())
def test_it_is_what_enumeration_gives(instance):
    found, expected = front(instance, over="cost,weight"), unbeaten(exact_designs(instance))
    assert found.status == ("complete" if expected else "infeasible")
    assert found.figures.tolist() == [list(map(float, point)) for point in expected]
    assert check_certificate_text(found.certificate).valid


def test_a_network_too_large_to_merge_and_a_third_limit_that_binds():
    instance = catalogue([[*TYPES, (0.95, 4, 4)]] * 5, (16, 12), BRIDGE)
    expected = unbeaten(exact_designs(instance))
    assert front(instance, over=BOTH).figures.tolist() == [list(map(float, point)) for point in expected]
    counted = replace(instance, limits={**instance.limits, "parts": 6}, use={"parts": "n"})
    found = front(counted, over=BOTH)
    assert found.complete
    assert {point.use["parts"] for point in found.points} == {5, 6}


def test_figures_that_are_not_rational_tie_within_the_stated_gaps():
    # Two parts of the first kind have the chance of one each of the others, and orders of the same counts tie in use.
    types = [
        Component(failure_rate=rate, data={"c": cost, "weight": 1}) for rate, cost in ((0.2, 2), (0.1, 3), (0.3, 1))
    ]
    rows = [Subsystem(name=name, count=(1, 2), components=types) for name in "AB"]
    use = {"cost": "c * n * exp(n/4)"}
    found = front(
        Instance(name="ties", limits={"cost": 30, "weight": 4}, subsystems=rows, use=use, mission_time=1), over=BOTH
    )
    options = [
        (c * n * math.exp(n / 4), n, 1 - (1 - math.exp(-rate)) ** n)
        for rate, c in ((0.2, 2), (0.1, 3), (0.3, 1))
        for n in (1, 2)
    ]
    pairs = itertools.product(options, repeat=2)
    expected = unbeaten((round(a[0] + b[0], 9), a[1] + b[1], round(1 - a[2] * b[2], 12)) for a, b in pairs)
    assert (found.complete, found.gap, found.use_gap) == (True, 1e-24, 1e-9)
    assert found.figures.ravel().tolist() == pytest.approx([figure for point in expected for figure in point])


def test_a_gap_lists_fewer_points_and_bounds_every_design():
    instance = load_instance("cao-2013", {"mixing": False})
    whole, thin = front(instance, over=BOTH), front(instance, over=BOTH, gap=0.2)
    assert (len(whole.points), thin.status, thin.complete) == (577, "certified", False)
    assert len(thin.points) < 300
    for cost, weight, down in whole.figures:
        assert thin.bound_at(cost, weight) <= down <= thin.best_within(cost, weight).unavailability <= down / 0.8
    assert (whole.bound_at(5, 100), whole.bound_at(100, 169)) == (1, 0)


def test_what_is_cut_short_claims_nothing():
    found = front(load_instance("cao-2013"), over=BOTH, time_limit=1e-3)
    assert (found.status, found.stopped, found.certificate) == ("unknown", "time limit", None)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("series", {"over": "cost,weight"}, "has a range of rates"),
        ("fyffe", {"over": "cost,cost"}, "two different ones"),
        ("fyffe", {"over": "cost,weight,volume"}, "two different ones"),
        ("fyffe", {"over": "cost,wieght"}, "no limit on 'wieght'"),
        ("fyffe", {"over": BOTH, "start": 50}, "can't start at 50"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(InputError, match=message):
        front(load_instance(name), **options)


@pytest.fixture(scope="module")
def small():
    return front(catalogue([TYPES] * 2, (9, 7)), over=BOTH)


def test_every_kind_of_file(small, tmp_path):
    assert len(write_front(small, tmp_path)) == 5
    assert (tmp_path / "front.csv").read_text().startswith("cost,weight,availability,unavailability,")
    document = json.loads((tmp_path / "front.json").read_text())
    assert (document["resources"], len(document["points"])) == (list(BOTH), len(small.points))
    assert all(0 < point["unavailability_bound"] <= point["unavailability"] for point in document["points"])
    assert check_certificate(tmp_path / "front.cert.json", small.instance).resources == list(BOTH)


def test_the_stored_certificate():
    assert check_certificate(ROOT / "tests" / "data" / "stored" / "v3-surface.cert.json").complete


def forged(surface, change):
    document = json.loads(surface.certificate)
    change(document)
    return check_certificate_text(json.dumps(document)).reason


def test_no_point_can_be_left_out(small):
    for k in range(len(small.points)):
        assert forged(small, lambda document, k=k: document["points"].pop(k)) == "a design may beat the front"


def beaten_point(document):
    design = {"counts": [2, 1], "components": [[0, 2], [1, 0]], "spares": [0, 0]}
    design |= {"failure_rates": [None] * 2, "repair_rates": [None] * 2}
    twin = {"use": [5, 5], "unavailability": float(1 - Fraction("0.96") * Fraction("0.9")), "design": design}
    document["points"].append(twin)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (beaten_point, "unbeaten"),
        (lambda d: d["points"][0]["use"].__setitem__(1, 3), "not that of its design"),
        (lambda d: d["points"][0].update(unavailability=0.3), "not that of its design"),
        (lambda d: d["claim"].update(over=["weight", "cost"]), "not that of its design"),
        (lambda d: d["claim"].update(gap=1e-3), "too wide"),
        (lambda d: d["instance"]["limits"].update(cost=12), "may beat"),
        (lambda d: d["instance"]["limits"].update(weight=8), "may beat"),
        (lambda d: d["instance"]["limits"].update(cost=7), "within the limit"),
        (lambda d: d["instance"]["limits"].update(weight=5), "within the limit"),
        (lambda d: d["instance"]["subsystem"][0]["component"][0].update(reliability=[0.9, 0.99]), "free rate"),
    ],
)
def test_forgeries(small, change, reason):
    assert reason in forged(small, change)


@pytest.mark.parametrize("better", [(0.9000000000000001, 3, 1), (0.9, 2.999999999999, 1)])
def test_the_allowance_for_ties_hides_no_exact_figure(small, better):
    def change(document):
        document["claim"].update(gap=1e-24, use_gap=1e-9)
        document["instance"]["subsystem"][0]["component"].append(dict(zip(("reliability", *BOTH), better, strict=True)))
        for point in document["points"]:
            point["design"]["components"][0].append(0)

    assert forged(small, change) == "a design may beat the front"


def test_version_2_has_no_such_claim(small):
    with pytest.raises(InputError):
        forged(small, lambda document: document.update(version=2))
