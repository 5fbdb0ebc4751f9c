"""The ``check`` command, on the paper's tables and on our own output."""

import math
from pathlib import Path

import pytest

from arap_verify.files.claims import read_claims
from tests.claims import model

PAPER = "zoulfaghari-2015"


def refuting(row):
    return {(found["code"], found["subject"]) for found in row["findings"] if found["refutes"]}


def write(text, name="claims.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_table_2(cli):
    outcome = cli("check", PAPER, f"{PAPER}-table2", "--json")
    rows = {row["label"]: row for row in outcome.json["claims"]}
    on_sd = {label for label, row in rows.items() if ("sd", "sd") in refuting(row)}
    assert outcome.status == 1
    assert len(rows) == 16
    assert set(rows) - on_sd == {"IPSO 1500"}
    assert [label for label, row in rows.items() if ("median", "median") in refuting(row)] == ["IPSO 1000"]
    assert all((rows[label]["verdict"], rows[label]["assumed"]) == ("inconsistent", []) for label in on_sd)
    assert rows["IPSO 1500"]["verdict"] == "impossible"
    assert "mission_time" in rows["IPSO 1500"]["assumed"]


def test_table_2_fares_the_same_with_the_sd_taken_about_the_median():
    """docs/paper.md says so, since the paper's Eq. 17 calls its centre the "average value (median)"."""
    possible = []
    for row in read_claims(f"{PAPER}-table2", model(PAPER)):
        squares = (float(row.best) - float(row.median)) ** 2 + (float(row.worst) - float(row.median)) ** 2
        if 0.95 * math.sqrt(squares / 19) <= float(row.sd) <= 1.05 * math.sqrt(10 * squares / 19):
            possible.append(row.label)
    assert possible == ["IPSO 1500"]


def test_table_3(cli):
    outcome = cli("check", PAPER, f"{PAPER}-table3", "--json", "--sweep", "mission_time=60:80:2")
    (row,) = outcome.json["claims"]
    certain = {(f["subject"], f["equation"]) for f in row["findings"] if f["refutes"] and not f["assumed"]}
    assert (outcome.status, row["verdict"], row["assumed"]) == (1, "infeasible", [])
    assert certain == {("λ7", 15), ("λ9", 15), ("μ8", 16), ("weight", 11)}
    (swept,) = outcome.json["sweeps"][0]["claims"]
    assert swept["verdicts"] == [{"verdict": "infeasible", "low": 60, "high": 80}]
    # The claimed value is right at 70.84, which no sample hits.
    assert [f["ranges"] for f in swept["findings"] if f["code"] == "wrong-value"] == [[[60, 70], [80, 80]]]
    at_70_84 = cli("check", PAPER, f"{PAPER}-table3", "--json", "--set", "mission_time=70.84").json["claims"][0]
    assert ("wrong-value", "claimed") not in refuting(at_70_84)


@pytest.mark.parametrize("name", ["series", "overspeed", "mixed-4", "slow-repair", PAPER])
def test_our_own_optimum_is_optimal(cli, name):
    write(cli("solve", name, "--json").out, "solved.json")
    for options in ((), ("--exact",)):
        outcome = cli("check", name, "solved.json", "--json", *options)
        assert (outcome.status, outcome.json["claims"][0]["verdict"]) == (0, "optimal")
        assert {found["code"] for found in outcome.json["claims"][0]["findings"]} <= {"assumed"}


def test_our_own_comparison_stands(cli):
    """The optimum, Bonmin's answer, and two runs and a summary of each heuristic."""
    write(cli("compare", "mixed-4", "--runs", 2, "--json").out, "compared.json")
    for options in ((), ("--exact",)):
        outcome = cli("check", "mixed-4", "compared.json", "--json", *options)
        assert (outcome.status, len(outcome.json["claims"])) == (0, 8)


def test_an_unreadable_row_is_named_and_the_others_are_judged(cli):
    claims = write("label,claimed\ngood,0.9316824\nbad,0.9x\nfalse,0.99\n")
    text, document = cli("check", "series", claims), cli("check", "series", claims, "--json")
    assert text.status == document.status == 2
    assert "line 3, column 2" in text.out
    assert "line 3, column 2" in text.err
    assert "3 claims: 1 impossible, 1 optimal, 1 unreadable" in text.out
    assert [row["verdict"] for row in document.json["claims"]] == ["optimal", "impossible"]
    assert [(row["line"], row["column"]) for row in document.json["unreadable"]] == [(3, 2)]


@pytest.mark.parametrize(
    ("rows", "status"), [("a,0.5,", 0), ("a,0.5,\nb,,0.1", 3), ("a,0.99,\nb,,0.1", 1), ("a,x,", 2)]
)
def test_the_exit_status_is_that_of_the_gravest_row(cli, rows, status):
    assert (
        cli("check", "series", write(f"label,claimed,sd\n{rows}\n"), "--out", "r.html", "--out", "r.md").status
        == status
    )


def test_a_percentage_keeps_its_digits(cli):
    claims = cli("check", "series", write("label,claimed\na,93.17%\nb,93.170%\n"), "--json").json["claims"]
    assert [row["verdict"] for row in claims] == ["optimal", "impossible"]


def test_a_budget_on_the_command_line_is_for_rows_without_one(cli):
    claims = write("label,budget,claimed\na,,0.9330\nb,175,0.9330\n")
    rows = cli("check", "series", claims, "--budget", 200, "--json").json["claims"]
    assert [(row["budget"], row["verdict"]) for row in rows] == [(200, "suboptimal"), (175, "impossible")]


def test_a_long_file_is_cut_on_the_terminal_but_no_verdict_is_hidden(cli):
    claims = write("label,claimed\n" + "".join(f"row{at},0.5000\n" for at in range(300)) + "last,0.99\n")
    short, whole = cli("check", "series", claims).out, cli("check", "series", claims, "--all").out
    assert len(short.splitlines()) < 50
    assert "last" in short
    assert "301 claims: 1 impossible, 300 suboptimal" in short
    assert "row299" in whole


def test_reports_hold_every_finding_and_labels_stay_text(cli):
    design = "3,2,2,3,3,0.99,0.99,0.99,0.99,0.4"
    claims = write(f"label,n1,n2,n3,n4,n5,r1,r2,r3,r4,r5\n<script>|*x*\x1b[31m,{design}\n")
    outcome = cli(
        "check", "series", claims, "--out", "r.html", "--out", "r.md", "--out", "r.json", "--sweep", "cost=1:2:1"
    )
    page, markdown = (Path(name).read_text(encoding="utf-8") for name in ("r.html", "r.md"))
    for text in (outcome.out, page, markdown):
        assert "r5 = 0.4 in S5 is below its lower bound 0.5 (Eq. 15" in text
        assert "is above the budget 175 (Eq. 10" in text
        assert "every sample" in text
        assert "\x1b" not in text
    assert "<script>" not in page
    assert r"\<script\>\|\*x\*" in markdown
    assert '"verdict": "infeasible"' in Path("r.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--out", "report.pdf"), ".html, .md or .json"),
        (("--out", "claims.json"), "won't be overwritten"),
        (("--sweep", "mission_time"), "KEY=LOW:HIGH"),
        (("--sweep", "mission_time=1:2:3:4"), "KEY=LOW:HIGH"),
        (("--sweep", "mission_time=2:1"), "lower end first"),
        (("--sweep", "mission_time=1:nan"), "finite"),
        (("--sweep", "mission_time=0:1"), "above 0"),
        (("--sweep", "mission_time=1:2:0"), "1 to 1,000"),
        (("--sweep", "mision_time=1:2"), "did you mean 'mission_time'"),
        (("--sweep", "S1.count=1:2"), "whole number"),
        (("--column", "claimed"), "HEADING=MEANING"),
        (("--column", "a=best", "--column", "a=mean"), "two meanings"),
        (("--over", "mass"), "no limit on 'mass'"),
        (("--target", "1"), "below 1"),
        (("--extra-time", "-1"), "0 or more"),
    ],
)
def test_bad_usage_is_refused_before_any_solve(cli, words, message):
    outcome = cli("check", "series", write('[{"label": "a", "claimed": 0.5}]', "claims.json"), *words)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert "optima" not in outcome.err
