"""What a claim must state, what is then asked of its proof, and which checker is asked."""

import json
import math
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import arb, fmpq

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.proof import checker
from arap_verify.proof.checker import FORMAT, check_certificate_text, check_with_effort
from arap_verify.proof.claims import about_instance, check_claim, gap_above, printed_below
from arap_verify.proof.effort import Effort
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import Rejected

pytestmark = pytest.mark.usefixtures("precise")
INSTANCE = {"name": "plant", "limits": {"cost": Decimal("1.50"), "mass": 2}}


def checked(claim, actual=0.5, **more):
    """The outcome, and the bounds that the proof was asked for."""
    asked = []

    def prove(bound):
        asked.append(bound)
        return 7, 9

    return check_claim({"instance": INSTANCE, "claim": claim, **more}, lambda _: arb(actual), prove), asked


def bounded(stated, bound):
    return {"status": "bounded", "unavailability": Decimal(stated), "unavailability_bound": Decimal(bound)}


@pytest.mark.parametrize(("stated", "bound"), [("0.5", "0.5"), ("0.50000000000049", "0.25"), ("0.49999999999951", "0")])
def test_the_bound_that_is_proved_is_the_one_that_is_reported(stated, bound):
    check, asked = checked(bounded(stated, bound))
    assert asked == [fmpq(*Decimal(bound).as_integer_ratio())]
    assert (check.valid, check.claim, check.leaves, check.floors) == (True, "bounded", 7, 9)
    assert (check.unavailability, check.unavailability_bound) == (0.5, float(bound))
    assert 0 <= check.gap - (1 - 2 * float(bound)) < 1e-15


def test_infeasibility_is_proved_with_no_bound():
    check, asked = checked({"status": "infeasible"})
    assert (check.claim, check.leaves, check.floors, check.unavailability, asked) == ("infeasible", 7, 0, None, [None])
    with pytest.raises(Rejected, match="holds a design"):
        checked({"status": "infeasible"}, design={})


@pytest.mark.parametrize(
    ("claim", "actual", "said"),
    [
        (bounded("0.50000000000051", "0.1"), 0.5, "stated unavailability"),
        (bounded("0.49999999999949", "0.1"), 0.5, "stated unavailability"),
        (bounded("0.5", "0.5000000000000000001"), 0.5, "own design"),
        (bounded("0.5", "0.5"), "0.5 +/- 1e-20", "own design"),
        (bounded("1", "1"), 1, "own design"),
        (bounded("0.5", "-0.1"), 0.5, "negative"),
        (bounded("0.99e-300", "0"), "0.99e-300", "at least 1e-300"),
        (bounded("0.5", "0.1") | {"status": "optimal"}, 0.5, "status"),
        (bounded("0.5", "0.1") | {"status": "infeasible"}, 0.5, "status"),
        (bounded("0.5", "0.1") | {"gap": 0}, 0.5, "unknown key"),
    ],
)
def test_a_claim_that_its_design_does_not_bear_out_is_refused(claim, actual, said):
    with pytest.raises((Rejected, InputError), match=said):
        checked(claim, actual)


def test_the_least_unavailability_may_be_stated():
    assert checked(bounded("1e-300", "0"), "1e-300")[0].unavailability == 1e-300


def test_the_instance_is_reported_as_written():
    about = about_instance(INSTANCE | {"assumed": ["t"], "source": "Recalled"}, "mass")
    assert about == CertificateCheck(True, instance="plant", limits={"cost": "1.50"}, assumed=["t"], recalled=True)
    about = about_instance(INSTANCE)
    assert (about.limits, about.assumed, about.recalled) == ({"cost": "1.50", "mass": "2"}, [], False)


def test_a_rejection_sets_nothing_but_its_reason():
    assert {key for key, value in CertificateCheck(False, "why").to_json().items() if value} == {"reason"}


def test_a_gap_is_rounded_up():
    for bound in range(1, 14):
        assert 0 <= Fraction(gap_above(fmpq(bound), fmpq(13))) - Fraction(13 - bound, 13) < 1e-15
    assert gap_above(fmpq(1), arb(2, 1)) >= 2 / 3


@pytest.mark.parametrize("text", ["0.068", "30.5", "0", "1e-320"])
def test_a_bound_prints_as_no_more_than_it_is(text):
    assert printed_below(Decimal(text)) == float(text)
    if float(text):
        assert printed_below(Decimal(text).next_minus()) == math.nextafter(float(text), 0)


@pytest.fixture
def named_checkers(monkeypatch):
    """Each checker answers with its own name."""
    for name in ("version_1", "version_2", "power_laws", "least", "unreachable", "front", "surface"):
        monkeypatch.setattr(checker, f"check_{name}", lambda *_, name=name: CertificateCheck(False, name))


def text_of(version, **keys):
    return json.dumps({"format": FORMAT, "version": version, **keys})


@pytest.mark.usefixtures("named_checkers")
@pytest.mark.parametrize(
    ("version", "keys", "name"),
    [
        (1, {"claim": {"status": "least"}, "tables": []}, "version_1"),
        (2, {"claim": {"status": "bounded"}, "tables": [], "instance": {"format": 2}}, "version_2"),
        (2, {"claim": []}, "version_2"),
        (3, {"claim": {"status": "infeasible"}, "instance": {"format": 2, "demand": 1}}, "version_2"),
        (3, {"claim": {"status": "bounded"}, "tables": []}, "power_laws"),
        (2, {"claim": {"status": "least"}}, "least"),
        (3, {"claim": {"status": "unreachable"}, "tables": []}, "unreachable"),
        (3, {"claim": {"status": "front", "over": "cost"}, "tables": []}, "front"),
        (2, {"claim": {"status": "front", "over": ["cost", "mass"]}}, "front"),
        (3, {"claim": {"status": "front", "over": ["cost", "mass"]}}, "surface"),
    ],
)
def test_each_kind_of_certificate_goes_to_its_checker(version, keys, name):
    text, effort = text_of(version, **keys), Effort()
    assert check_with_effort(text, effort).reason == name
    steps = caps.CERTIFICATE_STEPS if version == 1 else caps.SEARCH_CERTIFICATE_STEPS
    assert effort.left == steps + caps.CERTIFICATE_STEPS_A_BYTE * len(text)


@pytest.mark.usefixtures("named_checkers")
@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[]", "not a certificate"),
        (text_of(1, format="another"), "not a certificate"),
        *((text_of(version), "versions 1 to 3") for version in (0, 4, True, "1", None)),
        (text_of(2, instance={"format": 2, "dormancy": 0}), "only version 3"),
    ],
)
def test_another_format_or_version_goes_to_no_checker(text, said):
    with pytest.raises(InputError, match=said):
        check_certificate_text(text)


def test_a_rejection_is_an_outcome_that_is_not_valid(monkeypatch):
    def reject(*_):
        raise Rejected("no proof")

    monkeypatch.setattr(checker, "check_version_1", reject)
    assert check_certificate_text(text_of(1)) == CertificateCheck(False, "no proof")
