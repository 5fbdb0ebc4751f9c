"""Made-up tables in the forms that papers print. Each is followed, in its file, by all that it must be read as.

A case starts with ``=== name | instance | HEADING=MEANING ...``.
"""

import re
from pathlib import Path

import pytest

from arap_verify.files.claims import read_claims
from tests.files.claims.summaries import TABLES, load, summary

TRIALS = Path(__file__).parents[2] / "data" / "trials"
CASES = [
    pytest.param(*case.split("\n", 1), id=f"{path.stem}: {case.partition(' |')[0]}")
    for path in sorted(TABLES.glob("*.txt"))
    for case in re.split(r"^=== ", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
]
A = "claimed=0.931578 n=3,2,2,3,3 r=0.779427,0.869482,0.902674,0.714038,0.786896"
B = "claimed=0.931682 n=3,2,2,3,3 r=0.779399,0.871837,0.902885,0.711403,0.787799"


@pytest.mark.parametrize(("title", "case"), CASES)
def test_a_table_reads_as_stated(tmp_path, title, case):
    _, instance, *columns = (part.strip() for part in title.split("|"))
    table, expected = case.split("--- reads as\n")
    (path := tmp_path / "table.txt").write_text(table, encoding="utf-8")
    assert summary(path, load(instance), dict(column.rsplit("=", 1) for column in columns)) == expected.strip()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *(
            (name, f"A: {A}\nB: {B}")
            for name in ("pasted-from-pdf.txt", "table.tex", "n1-to-n5.tsv", "r-written-once.tsv")
        ),
        ("min-max.csv", "A: best=0.941578 worst=0.9240 mean=0.9290 sd=0.0021"),
        ("percent.csv", "GA: runs=30 best=0.931682 worst=0.928000 mean=0.930582 sd=0.000643 or sd=0.0643"),
        ("wrong-slack.csv", f"A: {A.replace(' n=', ' any slack 54.5 n=')}"),
        ("unread-value.csv", f"A: {B.partition(' ')[2]}\nsuspect: Solution_Quality"),
        ("own-headings.csv", f"claim 1: {B.partition(' ')[2]}\nsuspect: Quality"),
    ],
)
def test_the_trial_tables(name, expected):
    assert summary(TRIALS / name, load("series")) == expected


def test_a_heading_of_one_s_own_is_named():
    assert summary(TRIALS / "own-headings.csv", load("series"), {"Quality": "claimed"}) == f"claim 1: {B}"


def test_a_suspect_is_never_lost():
    """A caller that asks only for notes gets it as one."""
    notes = []
    list(read_claims(TRIALS / "unread-value.csv", load("series"), note=notes.append))
    assert ["0.9450 could be an availability; add --column Solution_Quality=claimed" in note for note in notes] == [
        True
    ]


def test_a_budget_limits_the_resource_that_is_asked_for(tmp_path):
    (path := tmp_path / "table.csv").write_text("budget,cost limit,best\n170,120,0.97", encoding="utf-8")
    (claim,) = read_claims(path, load("fyffe"), over="weight")
    assert (claim.budget.text, [(each.resources, each.value.text) for each in claim.limits]) == (
        "120",
        [(("weight",), "170")],
    )
