"""``arap-verify compare``: its output, its files and its exit status."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from arap_verify.proof.checker import check_certificate_text
from tests.places import EXAMPLES

QUICK = ("--runs", 3, "--generations", 20, "--confirm", 0)
MINE = """
import os

def noisy(problem, rng):
    print("from Python")
    os.write(1, b"from C")
    problem.evaluate(problem.sample(rng, 500))

def broken(problem, rng):
    raise ValueError("<b>oops</b>")

def fatal(problem, rng):
    os._exit(7)

def hopeless(problem, rng):
    problem.evaluate(problem.upper)
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE, encoding="utf-8")


def rows(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def page():
    return Path("out/report.html").read_text(encoding="utf-8")


def test_the_papers_sweep_fills_the_folder(cli):
    outcome = cli("compare", "zoulfaghari-2015", "--budgets", "1000:4500:500", *QUICK, "--out", "out")
    assert outcome.status == 0
    assert "heuristic runs: 48/48" in outcome.err
    assert re.search(r"1000 +0\.99710002 .* optimal +certificate", outcome.out)
    assert "Assumed: mission_time = 100" in outcome.out
    document = json.loads(Path("out/compare.json").read_text(encoding="utf-8"))
    runs = [run for entry in document["budgets"] for heuristic in entry["heuristics"] for run in heuristic["runs"]]
    assert document["format"] == 1
    assert [(float(row["gap"]), float(row["mu10"])) for row in rows("out/runs.csv")] == [
        (run["gap"], run["design"]["repair_rates"][9]) for run in runs
    ]
    assert [float(row["sd"]) for row in rows("out/summary.csv")] == [
        heuristic["sd"] for entry in document["budgets"] for heuristic in entry["heuristics"]
    ]
    assert [row["status"] for row in rows("out/optima.csv")] == ["optimal"] * 8
    assert float(rows("out/convergence.csv")[-1]["unavailability"]) == runs[-1]["unavailability"]
    certificates = list(Path("out/certificates").iterdir())
    assert [check_certificate_text(path.read_text(encoding="utf-8")).valid for path in certificates] == [True] * 8
    assert "proven optimum" in list(ElementTree.parse("out/front.svg").getroot().itertext())
    assert page().count("<svg") == 4
    assert all(words in page() for words in ("S10.weight", "each seed from 0 to 2", "numba", "0.99710002"))
    assert all(target.startswith(("#", "data:")) for target in re.findall(r'(?:href|src)="([^"]*)"', page()))


def test_check_reads_the_json_back_and_refutes_none_of_it(cli):
    Path("result.json").write_text(cli("compare", "mixed-4", *QUICK, "--runs", 2, "--json").out, encoding="utf-8")
    outcome = cli("check", "mixed-4", "result.json", "--json")
    assert outcome.status == 0
    assert {claim["verdict"] for claim in outcome.json["claims"]} == {"optimal", "suboptimal"}


def test_an_infeasible_budget_is_a_finding_and_the_rest_are_still_compared(cli):
    outcome = cli("compare", "series", "--budgets", "5,175", *QUICK, "--json", "--out", "out")
    low, high = outcome.json["budgets"]
    assert (outcome.status, low["optimum"]["status"], high["optimum"]["status"]) == (1, "infeasible", "optimal")
    assert low["heuristics"][0]["best"] is None
    assert [low["heuristics"][0]["runs"][0][key] for key in ("unavailability", "gap", "design")] == [None] * 3
    assert "the least that would do is 17.92" in page()


def test_with_no_feasible_budget_there_is_still_a_report(cli):
    outcome = cli("compare", "series", "--set", "limits.weight=1", *QUICK, "--out", "out")
    assert outcome.status == 1
    assert "the weight limit of 1 can't be met" in outcome.out
    assert "<svg" not in page()


def test_a_local_solver_gives_gaps_from_below_only(cli):
    pytest.importorskip("casadi")
    outcome = cli("compare", "mixed-4", "--solver", "bonmin", *QUICK, "--json", "--out", "out")
    (entry,) = outcome.json["budgets"]
    assert (outcome.status, entry["optimum"]["status"], entry["confirmation"]) == (0, "feasible", None)
    assert all(run["gap"] > 0 and run["gap_high"] is None for run in entry["heuristics"][0]["runs"])
    assert "proven optimum" not in page()
    assert not Path("out/certificates").exists()


@pytest.mark.usefixtures("mine")
def test_a_heuristics_noise_stays_out_of_the_json(cli):
    outcome = cli("compare", "mixed-4", "--heuristic", "mine.py:noisy", "--workers", 1, *QUICK, "--json")
    (heuristic,) = outcome.json["budgets"][0]["heuristics"]
    assert (outcome.status, heuristic["name"], heuristic["runs"][0]["evaluations"]) == (0, "noisy", 500)
    assert "from Python" in outcome.err
    assert "from C" in outcome.err


@pytest.mark.usefixtures("mine")
def test_runs_that_find_nothing_are_told_and_are_no_error(cli):
    outcome = cli("compare", "series", "--heuristic", "mine.py:hopeless", "--workers", 1, *QUICK, "--out", "out")
    assert outcome.status == 0
    assert "hopeless found no feasible design in 3 of 3 runs" in outcome.out
    assert page().count("<svg") == 1


@pytest.mark.usefixtures("mine")
def test_a_heuristic_that_raises_or_dies_fails_its_own_runs_only(cli):
    names = [word for name in ("mine.py:broken", "mine.py:fatal", "ipso") for word in ("--heuristic", name)]
    outcome = cli("compare", "series", *names, *QUICK, "--runs", 1, "--workers", 2, "--json", "--out", "out")
    broken, fatal, ipso = outcome.json["budgets"][0]["heuristics"]
    assert outcome.status == 2
    assert broken["runs"][0]["error"] == "ValueError: <b>oops</b> (mine.py, line 10)"
    assert "exit status 7" in fatal["runs"][0]["error"]
    assert (ipso["feasible_runs"], ipso["sd"]) == (1, None)
    assert "Traceback" not in outcome.err
    assert "&lt;b&gt;oops" in page()


def test_names_stay_text_and_many_nines_keep_their_digits(cli):
    name = "=../<script>$x$"
    loose = [f"--set={setting}" for setting in (f"name={name}", "limits.weight=1e4", "limits.volume=1e4")]
    outcome = cli("compare", "overspeed", *loose, "--budgets", "1e5", *QUICK, "--out", "out")
    assert outcome.status == 0
    assert re.search(r"optimum +1 − 9\.05997e-23", outcome.out)
    assert "<script" not in page()
    assert [path.parent for path in Path().rglob("*.cert.json")] == [Path("out/certificates")]


@pytest.mark.parametrize("spec", ["hill_climb.py:hill_climb", "with_pymoo.py:pymoo_de", "with_scipy.py:rand_de"])
def test_the_examples_search_well(cli, spec):
    options = ("--runs", 1, "--evaluations", 4000, "--confirm", 0, "--workers", 1, "--json")
    outcome = cli("compare", "series", "--heuristic", EXAMPLES / spec, *options)
    (run,) = outcome.json["budgets"][0]["heuristics"][0]["runs"]
    assert (outcome.status, run["evaluations"]) == (0, 4000)
    assert run["gap"] < 1  # as many random points leave a gap of about 4


@pytest.mark.parametrize(
    "words",
    [("--budgets", "9:1:1"), ("--runs", 0), ("--heuristic", "gaa"), ("--confirm", "nan"), ("--out", "taken")],
)
def test_bad_usage_is_refused_before_any_work(cli, words):
    Path("taken").touch()
    outcome = cli("compare", "series", *words)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("arap-verify: error: ")


@pytest.mark.slow
def test_a_catalogue_is_swept_over_weight_and_its_report_shows_the_parts(cli):
    sweep = ("--over", "weight", "--budgets", "190:191:1", "--runs", 2, "--confirm", 0)
    outcome = cli("compare", "fyffe", *sweep, "--out", "out")
    document = json.loads(Path("out/compare.json").read_text(encoding="utf-8"))
    assert (outcome.status, document["over"]) == (0, "weight")
    optima = [entry["optimum"] for entry in document["budgets"]]
    assert [each["unavailability"] for each in optima] == pytest.approx([1.3583925737e-02, 1.3188984127e-02])
    assert [(each["budget"], each["use"]["weight"]) for each in optima] == [(190, 190), (191, 191)]
    assert re.search(r"191 .* 333 11 444 3333 222 22 111 1111 12 233 33 1111 11 34", outcome.out)
    assert "rates" not in outcome.out
    assert all(words in page() for words in ("At weight limit 190", "1 × T2 + 2 × T3", "cost limit 130"))
    assert page().count("<svg") == 3
    run = document["budgets"][1]["heuristics"][1]["runs"][1]
    assert [int(rows("out/runs.csv")[-1][f"x1_{j}"]) for j in (1, 2, 3, 4)] == run["design"]["components"][0]
    assert (run["gap_from_counts"], run["gap_from_rates"]) == (run["gap"], 0)
    assert cli("check-certificate", "out/certificates/fyffe-190.cert.json").status == 0
    assert cli("check", "fyffe", "out/compare.json").status == 0
    assert "did you mean 'weight'" in cli("compare", "fyffe", "--over", "wieght").err


def test_runs_that_reach_a_catalogues_optimum_have_a_gap_of_0_and_notes_are_shown(cli):
    outcome = cli("compare", "coit-standby", "--heuristic", "ipso", "--runs", 3, "--confirm", 0, "--out", "out")
    assert re.search(r"ipso +3/3 .* 0% .* [123]/3", outcome.out)
    for text in (outcome.out, page()):
        assert "Note: some of the data were recalled by a model" in text
    assert "in standby" in page()
    assert rows("out/optima.csv")[0]["spares1"] == "2"


def test_a_gap_in_format_2_splits_into_parts_and_rates(cli):
    choice = ("--set", 'redundancy=["active", "standby"]', "--heuristic", "ga")
    outcome = cli("compare", "series-standby", *choice, *QUICK, "--runs", 2, "--out", "out")
    assert (outcome.status, page().count("<svg")) == (0, 4)
    assert "wrong parts cause" in outcome.out
    for row in rows("out/runs.csv"):
        gap, parts, rates = (float(row[key]) for key in ("gap", "gap_from_counts", "gap_from_rates"))
        assert (parts >= 0, rates > 0, parts + rates) == (True, True, pytest.approx(gap))
