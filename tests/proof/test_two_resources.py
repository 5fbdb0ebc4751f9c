"""A front over two resources passes only if it has every unbeaten design, and no other (Lemmas F5 and F6)."""

import json
import random

import pytest
from flint import arb, fmpq

from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.effort import Effort
from arap_verify.proof.search.space import merger_of
from arap_verify.proof.tradeoff.surface import unbeaten_points
from arap_verify.proof.tradeoff.unbeaten import unbeaten_designs
from tests.proof.flows import designs_of, drawn, in_whole_units, unbeaten
from tests.proof.oracle import design, instance, one
from tests.proof.version_1 import verdict

pytestmark = pytest.mark.usefixtures("precise")
STRUCTURES = [
    "parallel(series(S1, S2), series(S3, S4), series(S1, S4))",
    "series(S1, S2, S3)",
    "vote(2, S1, S2, S3, S4)",
    "series(S1, parallel(S2, S3), S4)",
    "parallel(S1, series(S1, S2), S3)",
]


def listed(data, order, merges=()):
    return unbeaten_designs(merger_of(in_whole_units(data), {"order": order, "merges": list(merges)}))


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(3))
def test_the_programme_keeps_exactly_the_unbeaten_designs(structure, seed):
    (data, designs), rng = drawn(structure, seed, has_demand=False), random.Random(seed)
    size = len(data["subsystem"])
    for merges in ([], [], [[1, 2]] if structure in STRUCTURES[1::2] else []):
        found = listed(data, rng.sample(range(size), size), merges)
        assert sorted(own[:2] for own in found) == unbeaten(designs.values())


@pytest.mark.parametrize("limit", [2, 3, 4])
def test_a_limit_that_is_only_just_met_or_missed(limit):
    rows = [one({"reliability": 0.5, "a": 1, "b": 1})] * 3
    data = instance(*rows, limits={"a": 9, "b": limit}, structure="vote(2, S1, S2, S3)")
    assert sorted(own[:2] for own in listed(data, [0, 1, 2])) == unbeaten(designs_of(data).values())


def certificate(data, points, over=("a", "b"), **claim):
    """Each point is the counts of a design, its U and its two uses."""
    claim = {"status": "front", "over": list(over), "complete": True, "gap": 0, "use_gap": 0} | claim
    space = {"order": list(range(len(data["subsystem"])))} | ({} if "demand" in data else {"merges": []})
    points = [{"design": design(*own), "unavailability": float(down), "use": list(use)} for own, down, use in points]
    head = {"format": "arap-verify certificate", "version": 3}
    return head | {"claim": claim, "instance": data, "space": space, "points": points}


@pytest.mark.parametrize("has_demand", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_no_point_may_be_left_out_and_none_added(has_demand, seed):
    data, designs = drawn("series(parallel(S1, S2), S3)", seed, has_demand)
    counts = {figures: own for own, figures in designs.items()}
    front = unbeaten(counts)
    points = [(counts[own], *own) for own in front]
    assert verdict(certificate(data, points)) == "valid"
    for k in (0, len(points) // 2, len(points) - 1):
        assert "may beat the front" in verdict(certificate(data, points[:k] + points[k + 1 :]))
    beaten = next(own for own in counts if own not in front)
    for extra in (points[0], (counts[beaten], *beaten)):
        assert "not shown to be unbeaten" in verdict(certificate(data, [*points, extra]))


def rivals(point, *others, limits=None, **claim):
    """One part is fitted, of one of some types. The first type is said to be the whole front."""
    types = [{"reliability": r, "a": a, "b": b, "c": 1} for r, a, b in (point, *others)]
    data = instance({"component": types, "count": [1, 1]}, limits={"c": 1, "a": 10, "b": 100} | (limits or {}))
    return certificate(data, [([[1] + [0] * len(others)], 1 - point[0], point[1:])], **claim)


POINT, BEATEN = (0.5, 4, 40), "may beat the front"


def with_point(document, **changes):
    return document | {"points": [document["points"][0] | changes]}


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (rivals(POINT, POINT), "valid"),
        (rivals(POINT, (0.75, 4, 40), complete=False, gap=0.5), "valid"),
        (rivals(POINT, (0.75, 4, 40), complete=False, gap=0.4999999999), BEATEN),
        (rivals(POINT, (0.5, 3, 30), complete=False, use_gap=0.25), "valid"),
        (rivals(POINT, (0.5, 3, 40), complete=False, use_gap=0.2499999999999999), BEATEN),
        (rivals(POINT, (0.5, 4, 30), complete=False, use_gap=0.2499999999999999), BEATEN),
        (rivals(POINT, (0.5, 3.9999999999999, 40), use_gap=1e-9), BEATEN),
        (rivals((0.5, 4.5, 40), (0.5, 4.4999999999999, 40), use_gap=1e-9), BEATEN),
        (rivals(POINT, (0.5, 4, 39.999999999999), use_gap=1e-9), BEATEN),
        (rivals((0.5, 4.00000000000001, 40), use_gap=1e-9), "valid"),
        (rivals((0.5, 4.00000000000001, 40), (0.5, 4, 40)), BEATEN),
        (rivals(POINT, use_gap=1e-8), "too wide"),
        (rivals(POINT, limits={"a": 4, "b": 40}), "valid"),
        (rivals(POINT, limits={"a": 3.999999999999999}), "within the limit"),
        (rivals(POINT, limits={"b": 39.99999999999999}), "within the limit"),
        (rivals(POINT, limits={"c": 0.999999999999999}), "within the limit"),
        (with_point(rivals(POINT, over="ba"), use=[40, 4]), "valid"),
        (rivals(POINT, over="ba"), "a use of points[0] is not"),
        (with_point(rivals(POINT), use=[4, 39]), "a use of points[0] is not"),
        (with_point(rivals(POINT), unavailability=0.49), "the unavailability of points[0] is not"),
        *((with_point(rivals(POINT), use=use), "must be a list of 2 entries") for use in ([4], [4, 40, 1])),
        *((rivals(POINT, over=over), "must be a list of 2 entries") for over in ("a", "abc")),
        (rivals(POINT, over="aa"), "same resource twice"),
        (rivals(POINT, ([0.1, 0.9], 4, 40)), "has a free rate"),
        (rivals(POINT) | {"points": []}, "points must be"),
        (rivals(POINT) | {"proofs": []}, "unknown key"),
    ],
)
def test_a_front_passes_only_if_it_is_true_to_the_last_digit(document, said):
    assert said in verdict(document)


def test_a_rational_chance_gets_no_gap_and_an_irrational_use_gets_one():
    text = json.dumps(rivals(POINT, (0.25, 4, 40), gap=1e-24))
    assert BEATEN in check_certificate_text(text.replace("0.25", "0.5" + "0" * 28 + "1")).reason
    for use_gap, said in ((1e-9, "valid"), (0, BEATEN)):
        document = with_point(rivals(POINT, use_gap=use_gap), use=[8**0.5, 40])
        document["instance"]["use"] = {"a": "sqrt(2 * a)"}
        assert said in verdict(document)


def test_what_is_reported():
    document = rivals(POINT, (0.6, 5, 40), complete=False, gap=0.25, use_gap=0.125)
    check = check_certificate_text(json.dumps(document))
    assert (check.claim, check.over, check.resources, check.points, check.leaves) == ("front", "a,b", ["a", "b"], 1, 2)
    assert (check.complete, check.gap, check.use_gap) == (False, 0.25, 0.125)


@pytest.mark.parametrize(
    ("downs", "kept"),
    [
        ([fmpq(1), fmpq(2), fmpq(3)], [0, 1, 2]),
        ([fmpq(1), fmpq(2), fmpq(2)], [0, 2]),
        ([fmpq(-3), fmpq(-2), fmpq(-1)], [0, 1, 2]),
        ([arb(1, 0.25), arb(2, 0.25), arb(3, 0.25)], [0, 1, 2]),
        ([arb(1, 0.25), arb(2, 0.25), arb(3, 0.875)], [0, 2]),
        ([arb(1, 0.875), arb(2, 0.25), arb(3, 0.25)], [1, 2]),
        ([arb(2, 1.5), fmpq(2), fmpq(3)], [2]),
    ],
)
def test_a_dearer_point_is_unbeaten_only_if_it_is_certainly_more_available(downs, kept):
    points = [(down, fmpq(9 - k), fmpq(1)) for k, down in enumerate(downs)]
    assert unbeaten_points(points, Effort()) == kept
