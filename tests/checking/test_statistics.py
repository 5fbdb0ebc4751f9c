"""Summary rows: what no sample can have is found, each fault under its own code."""

import math
import re

import pytest

from arap_verify.checking.rounding import Rounding
from arap_verify.checking.statistics import examine_statistics
from tests.claims import claim, faults, judge

ENDS = {"best": "0.90000000", "worst": "0.80000000"}


def codes(**figures):
    return [found.code for found in examine_statistics(claim(**figures), Rounding.of(5, False))]


@pytest.mark.parametrize("runs", [2, 3, 5, 20, 1000])
def test_the_limits_of_the_sd_are_sharp(runs):
    """The least is the population SD with all other runs halfway, and the most the sample SD with half at each end."""
    least, most = 0.1 / math.sqrt(2 * runs), 0.1 * math.sqrt((runs // 2) * (runs - runs // 2) / (runs * (runs - 1)))
    sds = (least * 0.9999, least, most, most * 1.0001)
    refuted = ["sd" in codes(**ENDS, runs=runs, sd=f"{sd:.12f}") for sd in sds]
    assert refuted == [True, False, False, True]


@pytest.mark.parametrize("runs", range(3, 12))
@pytest.mark.parametrize("miss", [1e-5, 0.1])
def test_a_printed_limit_of_the_sd_holds_and_excludes_the_claim(runs, miss):
    def limit_printed_for(sd):
        (found,) = examine_statistics(claim(**ENDS, runs=runs, sd=f"{sd:.12f}"), Rounding.of(5, False))
        return float(re.search(r"is (?:above|below) ([\d.]+),", found.message)[1])

    least, most = 0.1 / math.sqrt(2 * runs), 0.1 * math.sqrt((runs // 2) * (runs - runs // 2) / (runs * (runs - 1)))
    assert least * (1 - miss) < limit_printed_for(least * (1 - miss)) <= least
    assert most <= limit_printed_for(most * (1 + miss)) < most * (1 + miss)


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ({"best": "0.80", "worst": "0.90"}, ["order"]),
        ({**ENDS, "median": "0.91"}, ["median"]),
        ({**ENDS, "median": "0.78"}, ["median"]),
        ({**ENDS, "mean": "0.91"}, ["mean"]),
        ({**ENDS, "mean": "0.78"}, ["mean"]),
        ({**ENDS, "median": "0.91", "mean": "0.7", "sd": "0.2"}, ["median", "sd"]),
        ({"best": "0.44", "median": "0.5"}, ["median"]),  # the ranges touch at 0.45, where one is open
        ({"best": "0.45", "median": "0.5"}, ["within-rounding"]),
        ({**ENDS, "sd": "-0.01"}, ["negative"]),
        ({**ENDS, "sd": "0.0000001"}, []),  # enough runs can be that close together
        ({**ENDS, "sd": "0.0707"}, ["within-rounding"]),  # 2 runs give 0.070711
        ({**ENDS, "sd": "0.0550"}, []),  # as 3 runs can
        ({**ENDS, "sd": "0.0650"}, ["sd"]),  # too much for 3 runs or more, and too little for 2
        ({**ENDS, "sd": "0.0708"}, ["sd"]),
        ({**ENDS, "sd": "0.1"}, ["within-rounding"]),
        ({**ENDS, "runs": 20, "sd": "0.0"}, ["zero-sd"]),
        ({**ENDS, "runs": 20, "sd": "0"}, ["zero-sd"]),
        ({**ENDS, "runs": 20, "sd": "0.00E+00"}, ["sd"]),
        ({"best": "0.9001", "worst": "0.9000", "runs": 20, "sd": "0"}, ["within-rounding"]),
        ({"best": "0.9001", "worst": "0.9000", "runs": 20, "sd": "0.00E+00"}, ["within-rounding"]),
        ({**ENDS, "runs": 20, "sd": "0.000"}, ["sd"]),
        ({**ENDS, "runs": 2, "sd": "0.0600"}, ["sd"]),  # between the population's and the sample's
        ({**ENDS, "runs": 2, "mean": "0.8600"}, ["mean"]),
        ({**ENDS, "runs": 2, "median": "0.8600"}, ["median"]),
        ({**ENDS, "runs": 2, "median": "0.8000", "mean": "0.8500"}, []),
        ({**ENDS, "runs": 1}, ["order"]),
        ({"runs": 1, "best": "0.900", "mean": "0.800"}, ["mean"]),
        ({"runs": 1, "mean": "0.900", "median": "0.800"}, ["mean"]),
        ({"runs": 1, "best": "0.9", "sd": "0.01"}, ["sd"]),
        ({"runs": 1, "best": "0.9", "worst": "0.9", "sd": "0"}, []),
        ({**ENDS, "runs": 20, "mean": "0.8990"}, ["mean"]),  # the worst run alone pulls it to 0.895
        ({**ENDS, "runs": 20, "mean": "0.8950", "sd": "0.0224"}, ["within-rounding"]),
        ({**ENDS, "runs": 20, "mean": "0.8900", "sd": "0.0400"}, ["sd"]),
        ({**ENDS, "runs": 20, "median": "0.9000", "sd": "0.0170"}, ["sd"]),
        ({**ENDS, "median": "0.8100", "mean": "0.8800"}, ["mean"]),
        ({"median": "0.8100", "mean": "0.8300", "sd": "0.0100"}, ["sd"]),
        ({"mean": "0.9900", "sd": "0.2000"}, ["sd"]),  # availabilities end at 1
        ({"best": "0.9000", "mean": "0.9000", "sd": "0.0000", "runs": 30}, []),
        ({"best": "0.90000000", "mean": "0.89999000", "sd": "0.01000", "runs": 30}, ["sd"]),
    ],
)
def test_each_fault_has_its_own_finding(figures, expected):
    assert codes(**figures) == expected


def test_each_statistic_is_held_against_the_bound():
    result = judge("series", claim(best="0.9500", median="0.9400", mean="0.9350", worst="0.9000"))
    assert result.verdict == "impossible"
    assert faults(result) == {("beats-bound", name) for name in ("best", "median", "mean")}


def test_a_summary_is_judged_by_its_highest_value():
    rows = claim(best="0.9316824", worst="0.9000"), claim(median="0.9000", mean="0.9100"), claim(runs=20, sd="0.01")
    results = judge("series", *rows)
    assert [each.verdict for each in results] == ["optimal", "suboptimal", "undecided"]
    assert results[1].claimed.text == "0.9100"
