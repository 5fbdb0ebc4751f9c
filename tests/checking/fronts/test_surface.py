"""Judging and scoring a front over two resources."""

from dataclasses import replace

import pytest

from arap_verify import Design, InputError, check_front, front, load_instance, write_front
from tests.claims import claim
from tests.tradeoffs import catalogue

BOTH = ("cost", "weight")
INSTANCE = catalogue([[(0.9, 3.14, 1.26), (0.8, 1.07, 2.21)]] * 2, (11, 8))


@pytest.fixture(scope="module")
def proven():
    return front(INSTANCE, over=BOTH)


def points(rows):
    claims = (claim(claimed=value, totals={"cost": cost, "weight": weight}) for cost, weight, value in rows)
    return [replace(own, label=f"point {k}") for k, own in enumerate(claims)]


def verdicts(result):
    return [own.verdict for own in result.claims]


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_our_own_files_are_optimal_and_score_full_marks(proven, tmp_path, suffix):
    write_front(proven, tmp_path / f"front.{suffix}")
    result = check_front(INSTANCE, tmp_path / f"front.{suffix}", over="cost,weight")
    assert verdicts(result) == ["optimal"] * len(proven.points)
    assert (result.front.hypervolume_ratio, result.front.igd_plus) == pytest.approx((1, 0), abs=1e-12)
    assert result.to_json()["front"]["reference_point"] == [1.1] * 3


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_rounded_totals_leave_every_true_point_optimal(proven, decimals):
    rows = [(f"{cost:.{decimals}f}", f"{weight:.{decimals}f}", f"{1 - u:.6f}") for cost, weight, u in proven.figures]
    assert set(verdicts(check_front(INSTANCE, points(rows), over=BOTH, proven=proven))) == {"optimal"}


def test_each_verdict(proven):
    rows = [
        ("2.14", "4.42", "0.640000"),
        ("6.28", "4.42", "0.720000"),  # 0.81 can be had
        ("6.28", "2.52", "0.820000"),
        ("2.14", "2.52", "0.640000"),  # each total can be met, but not both
        ("12.56", "5.04", "0.980100"),  # beyond the limit on cost
    ]
    result = check_front(INSTANCE, points(rows), over=BOTH)
    assert verdicts(result) == ["optimal", "suboptimal", "impossible", "impossible", "optimal"]
    assert (len(result.front.points), result.front.left_out) == (3, 2)
    assert result.front.proven.instance.limits["cost"] == 12.56
    assert 0 < result.front.hypervolume_ratio < 1
    assert "1 of the points use more cost than its limit" in result.notes[1]


def test_designs_are_judged_at_what_they_use(proven):
    designs = [Design((1, 1), components=((1, 0), (0, 1))), Design((2, 1), components=((2, 0), (0, 1)))]
    assert verdicts(check_front(INSTANCE, designs, over=BOTH, proven=proven)) == ["optimal", "suboptimal"]


def test_without_a_proven_front_each_point_is_solved(proven):
    unproved = replace(proven, points=(), gap=None, complete=False, certificate=None)
    result = check_front(INSTANCE, points([("2.14", "4.42", "0.640000")]), over=BOTH, proven=unproved)
    assert (verdicts(result), result.front.hypervolume_ratio) == (["optimal"], None)


def test_refusals(proven):
    (unread,) = check_front(INSTANCE, [claim(claimed="0.64", totals={"cost": "2.14"})], over=BOTH).unreadable
    assert "needs its weight" in unread.message
    with pytest.raises(InputError, match="not over cost;"):
        check_front(INSTANCE, [], proven=proven)
    with pytest.raises(InputError, match="has a range of rates"):
        check_front(load_instance("series"), [], over=BOTH)
