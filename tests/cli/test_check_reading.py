"""``check`` shows how it read a file, holds back a verdict that would rest on a guess, and its hints settle it."""

import re
import shlex
from pathlib import Path

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

from arap_verify.checking import check_claims
from arap_verify.errors import InputError
from tests.claims import model
from tests.file_forms import write_workbook
from tests.files.claims.summaries import summary

TRIALS = Path(__file__).parents[1] / "data" / "trials" / "claims"
pytestmark = pytest.mark.usefixtures("cli")  # for its empty folder


def write(text, name="claims.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def verdicts(outcome):
    return [row["verdict"] for row in outcome.json["claims"]]


def flags_in(message):
    return [shlex.split(flag) for flag in re.findall(r"""--(?:column|row|set) (?:'[^']*'|"[^"]*"|[^\s,;]+)""", message)]


@pytest.mark.parametrize(
    ("name", "instance", "expected"),
    [
        ("three-benchmarks.tex", "bridge", ["GA: best=0.99987916", "PSO: best=0.99988964"]),
        ("centred-names.txt", "series", ["GA: best=0.931578", "PSO: best=0.931682", "DE: best=0.931680"]),
        ("benchmark-columns.csv", "series", ["Series GA: claimed=0.931578", "Series PSO: claimed=0.931682"]),
        ("ranks-and-signs.md", "series", ["GA: best=0.931578 mean=0.9301 sd=0.0012", "PSO: best=0.931682 mean=0.9310"]),
        ("printout.txt", "series", ["claim 1: claimed=0.9316 n=3,2,2,3,3 r=0.7794,0.8718,0.9028,0.7114,0.7877"]),
        ("dollar.csv", "fyffe", ["GA: claimed=0.98681 cost=130"]),
    ],
)
def test_the_trial_tables(name, instance, expected):
    lines = summary(TRIALS / name, model(instance)).splitlines()
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected
    assert not any("undecided" in line for line in lines)


def test_the_reading_is_shown_everywhere(cli):
    path = write("Results of 30 runs\nMethod,Best,SD (×10^-4),Time (s)\nGA,0.931578,2.1,3\n")
    outcome = cli("check", "series", path, "--out", "r.html", "--out", "r.md")
    assert outcome.out.startswith("claims.csv was read as:\n")
    for text in (outcome.out, Path("r.html").read_text(encoding="utf-8"), Path("r.md").read_text(encoding="utf-8")):
        assert "as sd in ×10" in text
        assert "Results of 30 runs" in text
    reading = check_claims(model("series"), path).to_json()["reading"]
    assert {"heading": "SD (×10^-4)", "meaning": "sd", "unit": "×10^-4", "unit_from": ""} in reading["columns"]
    assert [each["text"] for each in reading["skipped"]] == ["Results of 30 runs", "Time (s)"]


def test_thousands_are_refused_and_each_hint_does_what_it_says(cli):
    path = write("Point,Cost (k$),Reliability\na,0.130,0.98681\n")
    outcome = cli("check", "fyffe", path, "--json")
    assert (outcome.status, verdicts(outcome)) == (2, [])
    times_1000, as_printed = flags_in(outcome.json["unreadable"][0]["message"])
    assert verdicts(cli("check", "fyffe", path, "--json", *times_1000)) == ["optimal"]
    assert "cost=0.130" in summary(path, model("fyffe"), dict([as_printed[1].split("=")]))


def test_only_a_refutation_that_rests_on_a_unit_is_held_back(cli):
    path = write("Method,Weight (lb),Reliability\nover,200,0.98000\nbeyond,190,0.99000\nfine,191,0.98000\n")
    outcome = cli("check", "fyffe", path, "--json", "--no-front")
    assert verdicts(outcome) == ["undecided", "impossible", "suboptimal"]
    (flag,) = flags_in(outcome.json["claims"][0]["findings"][0]["message"])
    assert verdicts(cli("check", "fyffe", path, "--json", "--no-front", *flag))[0] == "infeasible"


@pytest.mark.parametrize(("heading", "cell"), [("Cost", "$200"), ("Cost (€)", "200"), ("Weight (kg)", "200")])
def test_a_usual_unit_is_taken_as_printed_and_refutes(heading, cell):
    result = check_claims(model("fyffe"), write(f"Method,{heading},Reliability\nover,{cell},0.98000\n"))
    assert [claim.verdict for claim in result.claims] == ["infeasible"]
    assert "so it is taken as printed" in str(result.reading)


@pytest.mark.parametrize(
    ("instance", "table"),
    [
        ("zoulfaghari-2015", "Table 2. Steady-state availability\nMethod,Best\nGA,0.5\n"),
        ("zoulfaghari-2015", "Method,Steady-state availability\nGA,0.5\n"),
        ("steady.toml", "Table 2. Instantaneous availability\nMethod,Best\nGA,0.5\n"),
    ],
)
def test_another_kind_of_availability_is_undecided_until_a_hint_is_followed(cli, instance, table):
    pump = '[[subsystem]]\nname = "pump"\ncount = [1, 3]\nmttf = 900\nmttr = 100\ncost = 1\n'
    write(f'format = 2\nname = "s"\navailability = "steady-state"\n[limits]\ncost = 2\n{pump}', "steady.toml")
    outcome = cli("check", instance, write(table), "--json")
    assert verdicts(outcome) == ["undecided"]
    *other_kind, disregard = flags_in(outcome.json["claims"][0]["findings"][0]["message"])
    timed = ["--set", "mission_time=100"]
    for flags in ([word for flag in other_kind for word in flag] + timed, disregard):
        assert verdicts(cli("check", instance, "claims.csv", "--json", *flags)) == ["suboptimal"]


def test_a_column_goes_to_the_table_that_has_its_heading(cli):
    parts = write("Subsystem,Goodness,Cost,Max\npump,0.9,10,3\nBudget,20\n", "parts.csv")
    flags = ["--column", "Goodness=reliability", "--column", "Quality=claimed", "--json"]
    assert verdicts(cli("check", parts, write("Method,Quality\nGA,0.9900\n"), *flags)) == ["optimal"]
    both = write("Method,Goodness\nGA,0.9900\n")
    flags = ["--column", "Goodness=claimed", "--instance-column", "Goodness=reliability", "--json"]
    assert verdicts(cli("check", parts, both, *flags)) == ["optimal"]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Method,Quality\nGA,0.9315 (2)\nPSO,0.9316 (1)\n", "Quality=claimed"),
        ("What we found\n0.9315,GA\n0.9316,PSO\n", "column 1=claimed"),
        ("Method,Shortfall (×10^-2)\nGA,6.85\nPSO,0.9\n", "Shortfall (×10^-2)=unavailability"),
    ],
)
def test_a_hint_names_no_number_and_no_title(table, expected):
    assert flags_in(summary(write(table), model("series"))) == [["--column", expected]]


def test_a_title_with_a_figure_is_skipped_by_its_line(cli):
    path = write("The best known value is 0.9317\nMethod,Best\nGA,0.9315\n")
    outcome = cli("check", "series", path)
    assert (outcome.status, flags_in(outcome.err)) == (3, [["--row", "1=skip"]])
    assert cli("check", "series", path, "--row", "1=skip").status == 0


@pytest.mark.parametrize(
    "text", ["Method\xa0Best\nGA\xa00.9315\n", "\x1b[1mMethod\x1b[0m Best\nGA \x1b[32m0.9315\x1b[0m\n"]
)
def test_no_break_spaces_and_colours_are_no_part_of_a_pasted_cell(text):
    assert summary(write(text, "pasted.txt"), model("series")) == "GA: best=0.9315"


def test_problems_that_cant_be_told_are_undecided_until_one_is_chosen(cli):
    path = write("Method,Best\nExample 1,\nGA,0.931578\nExample 2,\nGA,0.99988\n")
    outcome = cli("check", "series", path, "--json")
    assert (outcome.status, verdicts(outcome)) == (3, ["undecided"] * 2)
    (flag,) = flags_in(outcome.json["claims"][0]["findings"][0]["message"])
    assert verdicts(cli("check", "series", path, "--json", *flag)) == ["suboptimal"]


def test_rows_are_skipped_and_kept():
    path = write("Method,Best\nGA,0.9315\nPSO,0.9301\nOverall,0.9308\nNote: GA had a budget of 200.\n")

    def labels(rows):
        result = check_claims(model("series"), path, rows=rows)
        return [claim.label for claim in result.claims if claim.verdict != "undecided"]

    assert labels({}) == []
    assert labels({5: "skip"}) == ["GA", "PSO"]
    assert labels({"2": "skip", "Overall": "keep", 5: "skip"}) == ["PSO", "Overall"]
    with pytest.raises(InputError, match="no such row"):
        labels({9: "skip"})


def test_a_blank_cost_leaves_the_other_points_a_front(cli):
    outcome = cli("check", str(TRIALS / "cooling.toml"), str(TRIALS / "front-with-blank.csv"), "--json")
    assert (verdicts(outcome), [row["label"] for row in outcome.json["unreadable"]]) == (["optimal"] * 3, ["P0"])


def test_a_budget_in_a_front_s_title_is_only_its_end(cli):
    points = (TRIALS / "front-with-blank.csv").read_text(encoding="utf-8").replace("P0,,0.95167367\n", "")
    outcome = cli("check", str(TRIALS / "cooling.toml"), write(f"Front for a budget of 295\n{points}"), "--json")
    assert verdicts(outcome) == ["optimal"] * 3


def test_three_objectives_are_judged_at_both_totals(cli):
    outcome = cli("check", "cao-2013", str(TRIALS / "three-objectives.csv"), "--set", "mixing=false", "--json")
    assert verdicts(outcome) == ["optimal"] * 3


def test_three_objectives_with_free_rates_are_refused_with_the_flags_that_judge_them(cli):
    path = write("U,C,W\n0.108,33,20\n0.122,25,24\n0.105,27,27\n")
    outcome = cli("check", "series", path)
    assert outcome.status == 2
    assert flags_in(outcome.err) == [["--column", "C=cost limit"], ["--column", "W=weight limit"]]


def test_a_point_that_is_beaten_only_with_more_weight_is_undecided(cli):
    whole = cli("front", "cao-2013", "--over", "cost,weight", "--set", "mixing=false", "--json").json["points"]
    triples = sorted((point["use"]["cost"], point["unavailability"], point["use"]["weight"]) for point in whole)
    beaten = [(c, u, w) for c, u, w in triples if any(c2 <= c and u2 < u for c2, u2, _ in triples)]
    rising = []  # so that none is beaten over cost by another in the table
    for cost, down, weight in beaten:
        if not rising or (cost > 1.2 * rising[-1][0] and down < rising[-1][1]):
            rising.append((cost, down, weight))
    path = write("U,Cost,Weight\n" + "".join(f"{u:.10f},{c:g},{w:g}\n" for c, u, w in rising[:3]) + "0.9,7,40\n")

    def judged(*flags):
        return verdicts(cli("check", "cao-2013", path, "--set", "mixing=false", "--json", "--front", *flags))

    assert judged() == ["undecided"] * 3 + ["suboptimal"]
    assert judged("--over", "cost") == ["suboptimal"] * 4
    assert judged("--over", "cost,weight") == ["optimal"] * 3 + ["suboptimal"]


def test_a_workbook_s_sheets_notes_and_type(tmp_path):
    def edit(workbook):
        series, bridge = workbook.worksheets
        series.title, bridge.title = "Series", "Bridge"
        series["B3"] = CellRichText("0.9316", TextBlock(InlineFont(vertAlign="superscript"), "9"))
        series["C1"].comment = Comment("in units of 1e-4", "")
        for cell in series[4]:
            cell.font = Font(strike=True)

    own = [["Method", "Best", "SD"], ["GA", 0.9315, 2.1], ["PSO", 0, 1.1], ["old", 0.95, 1.0]]
    path = write_workbook(tmp_path / "c.xlsx", own, [["Method", "Best"], ["GA", 0.99988]], edit=edit)
    assert summary(path, model("series")) == "GA: best=0.9315 sd=0.00021\nPSO: best=0.9316 sd=0.00011"


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ("<table><tr><th>Best<tr><td colspan=1500 rowspan=3000>a<td>0.93" + "<tr>" * 3_000, "places under one cell"),
        ("<table><tr><td>" * 3_000, "too many tables"),
    ],
    ids=["a wide span", "many tables"],
)
def test_a_page_that_would_swell_is_refused(page, cause):
    assert cause in summary(write(page, "page.html"), model("series"))
