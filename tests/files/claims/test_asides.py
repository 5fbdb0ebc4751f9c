"""Titles, settings and remarks: each is applied, doubted or noted, and none is taken for a claim."""

import pytest

from tests.file_forms import joined, rows_of
from tests.files.claims.two_claims import EXPECTED, SHAPES, digits


def test_figures_above_the_header_hold_for_all(read):
    claims = read("Budget,700\nruns = 20\nlabel,best\na,0.9\nb,0.8")
    assert [(claim.budget.text, claim.runs.text) for claim in claims] == [("700", "20")] * 2


def test_whatever_is_passed_over_is_noted(read, notes):
    table = """Year,label,Cost,best,unavailability,budget
,,,(h),,
2015,a,599.9,0.9,0.1,600
2016,b,599.9,0.9,0.1,
,Total,1199.8,1.8,0.2,600
Values in bold are the best
"""
    assert [claim.label for claim in read(table)] == ["a", "b"]
    assert len(notes) == 4
    for expected in ("empty budget", "'Total'", "caption", "'Year'"):
        assert any(expected in note for note in notes)


def test_remarks_beside_a_turned_table_are_no_claim(read, notes):
    rows = rows_of(SHAPES["a claim in each column"])
    table = joined([[*rows[0], "Remarks"], *([*row, "checked"] for row in rows[1:])])
    assert list(map(digits, read(table))) == EXPECTED
    assert notes == ["not read, and so not judged: 'Remarks'"]


@pytest.mark.parametrize("table", ["best\n0.9", "best,0.9,0.8", "n,1,1,1,1\nlambda,1,1,1,1\nmu,-,-,1,1"])
def test_a_cost_in_a_title_may_be_a_budget_or_a_total(read, table):
    claim = read(f"Solution 1 with cost=700\n{table}")[0]
    assert claim.budget is None
    assert "--set cost=700" in claim.doubts[0].message
    assert read(f"Results at a budget of 700\n{table}")[0].budget.text == "700"


@pytest.mark.parametrize("table", ["best\n0.9", "n,1,1,1,1\nlambda,1,1,1,1\nmu,-,-,1,1"])
def test_a_budget_in_a_line_of_its_own_is_read(read, table):
    assert read(f"budget = 700\n{table}")[0].budget.text == "700"


@pytest.mark.parametrize("mark", "*†")
def test_a_mark_that_scales_a_heading_is_not_taken_to_scale_a_figure_elsewhere(read, mark):
    table = f"Method,Best U,SD{mark}\nGA,0.07{mark},0.9\nPSO,0.08,0.6{mark}\n{mark} in 1e-3\n"
    doubted, sure = read(table)
    assert "may be in" in doubted.message
    assert (float(sure.best.value), float(sure.sd.value)) == (0.92, 0.0006)
    (alone,) = read(f"Method,Best U\nGA,0.07{mark}\n{mark} in 1e-3\n")
    assert float(alone.best.value) == 0.99993
