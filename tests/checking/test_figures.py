"""Totals, slacks and improvements: each is recomputed, and wrong only if no reading of it fits."""

from dataclasses import replace

import pytest

from arap_verify.files.claims import Comparison, Improvement
from tests.claims import claim, faults, finding, first_pass, judge, printed

# Its cost is 174.878, its weight 192.481 and its volume 83, under limits of 175, 200 and 110.
DESIGN = {"n": "3 2 2 3 3", "r": "0.779427 0.869482 0.902674 0.714038 0.786896"}


@pytest.mark.parametrize(
    ("slacks", "wrong"),
    [
        ({"g1": "27", "g2": "0.121454", "g3": "7.518918"}, []),
        ({"g1": "0.1215", "g2": "7.5189", "g3": "27.0000"}, []),
        ({"g1": "-27", "g2": "-0.121454", "g3": "-7.518918"}, []),
        ({"volume": "27", "cost": "0.12", "weight": "7.5"}, []),
        ({"g1": "27", "g2": "54.5"}, ["g2"]),
        ({"g1": "26"}, ["g1"]),  # 27 is the open end of what cuts to 26
        ({"g1": "27", "g2": "27"}, ["g2"]),
        ({"g1": "7", "g2": "8"}, ["g2"]),
        ({"g3": "7.518928"}, ["g3"]),
        ({"cost": "27"}, ["cost"]),
        ({"cost": "0.1235"}, ["cost"]),
    ],
)
def test_slacks_are_recomputed(slacks, wrong):
    assert faults(first_pass("series", claim(**DESIGN, slacks=slacks))) == {("wrong-slack", name) for name in wrong}


def test_a_slack_is_of_the_claims_own_limit():
    assert not faults(first_pass("series", claim(**DESIGN, budget="180", slacks={"cost": "5.1215"})))
    assert not faults(first_pass("series", claim(**DESIGN, limits={"weight": "195"}, slacks={"weight": "2.5189"})))


@pytest.mark.parametrize(
    ("name", "total", "right"),
    [
        ("cost", "174.8785", True),
        ("cost", "175", True),
        ("cost", "174.87", True),
        ("cost", "174.90", False),
        ("weight", "192.48", True),
        ("weight", "193.48", False),
        ("volume", "83", True),
        ("volume", "82", False),
    ],
)
def test_totals_are_recomputed(name, total, right):
    result = judge("series", claim(**DESIGN, totals={name: total}))
    assert result.verdict == ("suboptimal" if right else "inconsistent")
    assert faults(result) == (set() if right else {("wrong-total", name)})


def test_a_value_with_no_design_is_held_against_the_totals_beside_it():
    rows = [
        claim(claimed="0.931682", totals={"cost": "175.00", "weight": "192.48"}),
        claim(claimed="0.931682", totals={"cost": "160.00"}),
        claim(claimed="0.931682", slacks={"weight": "20.0"}),
        claim(claimed="0.900000", totals={"cost": "160.00"}),
        claim(claimed="0.900000", totals={"cost": "190.00"}),
    ]
    results = judge("series", *rows, extra_time=600)
    assert [each.verdict for each in results] == ["optimal", "impossible", "impossible", "suboptimal", "infeasible"]
    assert "at budget 160.01" in finding(results[1], "beats-bound").message
    assert "with weight up to 180.05" in finding(results[2], "beats-bound").message
    assert judge("series", rows[1], extra_time=0).verdict == "undecided"


def test_a_figure_with_nothing_to_recompute_it_from_says_so():
    alone = Improvement("MPI", (printed("0.01"),), ("mpi",), ())
    one = replace(claim(claimed="0.9", slacks={"g1": "3"}), improvements=(alone,))
    assert [(found.code, found.subject) for found in first_pass("series", one).findings] == [
        ("not-recomputed", "g1"),
        ("not-recomputed", "MPI"),
    ]


@pytest.mark.parametrize(
    ("readings", "formulas", "right"),
    [
        (["0.00152"], ["mpi"], True),  # (0.931682 - 0.931578) / (1 - 0.931578)
        (["0.152", "0.00152"], ["mpi"], True),
        (["0.00160"], ["mpi"], False),
        (["0.000112"], ["mpi"], False),
        (["0.000112"], ["mpi", "relative"], True),
        (["0.000104"], ["difference"], True),
        (["-0.00152"], ["mpi"], False),
    ],
)
def test_improvements_are_recomputed(readings, formulas, right):
    others = [Comparison("B", printed("0.931682"), "A", printed(old)) for old in ("0.900000", "0.931578")]
    improvement = Improvement("MPI", tuple(map(printed, readings)), tuple(formulas), tuple(others))
    examined = first_pass("series", replace(claim(claimed="0.931578"), improvements=(improvement,)))
    assert faults(examined) == (set() if right else {("wrong-improvement", "MPI")})
