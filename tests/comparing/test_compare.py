"""``compare`` as a library function."""

import statistics
import threading
from dataclasses import replace

import pytest

from arap_verify.comparing import experiment, gaps
from arap_verify.comparing.adoption import certificate_with
from arap_verify.comparing.budgets import parse_budgets
from arap_verify.comparing.experiment import compare
from arap_verify.designs.feasibility import is_feasible
from arap_verify.errors import InputError, SolverError
from arap_verify.files.instances import load_instance
from arap_verify.heuristics.ga import GA
from arap_verify.heuristics.ipso import IPSO
from arap_verify.heuristics.run import run_heuristic
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Limits
from arap_verify.proof.checker import check_certificate_text
from arap_verify.report.compare import formatting
from arap_verify.report.compare.text import comparison_text
from arap_verify.solvers import api
from arap_verify.solvers.bonmin import Bonmin
from tests.strategies import REFERENCE

SERIES, MIXED = load_instance("series"), load_instance("mixed-4")
QUICK = {"runs": 4, "generations": 30, "confirm": 0}


@pytest.fixture(autouse=True)
def no_bonmin(monkeypatch):
    """It has tests of its own."""
    monkeypatch.setattr(Bonmin, "find", lambda self, executable: None)


def solver_says(monkeypatch, **changes):
    """Have the sweep report something other than what it proved."""
    sweep = experiment.sweep
    monkeypatch.setattr(experiment, "sweep", lambda *a, **k: [replace(s, **changes) for s in sweep(*a, **k)])


@pytest.mark.parametrize(
    ("text", "budgets"),
    [
        ("1000:4500:500", [1000, 1500, 2000, 2500, 3000, 3500, 4000, 4500]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("1:2.9:1", [1, 2]),
        (" 150, 175,1e3", [150, 175, 1000]),
        ("5,10:30:10", [5, 10, 20, 30]),
    ],
)
def test_budgets_are_read_in_decimal(text, budgets):
    assert parse_budgets(text) == budgets


@pytest.mark.parametrize(
    "text",
    ["", "a", "1:2", "1:2:3:4", "2:1:1", "1:2:0", "-5", "nan", "1:inf:1", "1,,2", "1,000", "1e-100:1e100:1e-100"],
)
def test_bad_budgets_are_refused(text):
    with pytest.raises(InputError, match="budgets"):
        parse_budgets(text)


def test_every_figure_can_be_recomputed_from_the_json():
    paper = load_instance("zoulfaghari-2015")
    document = compare(paper, [1500, 1000, 1500], seed=7, **QUICK).to_json()
    assert [entry["budget"] for entry in document["budgets"]] == [1000, 1500]
    for entry in document["budgets"]:
        instance, optimum = paper.with_budget(entry["budget"]), REFERENCE[paper.name, entry["budget"]]
        assert (entry["optimum"]["status"], entry["optimum"]["evidence"]) == ("optimal", "certificate")
        assert [heuristic["name"] for heuristic in entry["heuristics"]] == ["ga", "ipso"]
        for heuristic in entry["heuristics"]:
            assert [run["seed"] for run in heuristic["runs"]] == [7, 8, 9, 10]
            sample = [1 - run["unavailability"] for run in heuristic["runs"]]
            expected = (max(sample), min(sample), statistics.median(sample), statistics.stdev(sample))
            assert [heuristic[key] for key in ("best", "worst", "median", "sd")] == pytest.approx(expected, rel=1e-12)
            for run in heuristic["runs"]:
                design = Design.from_json(run["design"])
                found = evaluate(instance, design).unavailability
                with_best_rates = api.optimise_rates(instance, design.counts).unavailability
                assert is_feasible(instance, design)
                assert run["gap"] == pytest.approx(found / optimum - 1, rel=1e-5)
                assert run["gap_from_counts"] == pytest.approx(with_best_rates / optimum - 1, abs=1e-5)
                assert run["gap_from_counts"] + run["gap_from_rates"] == pytest.approx(run["gap"])


def test_rates_are_optimised_once_for_each_count_vector(monkeypatch):
    asked = []
    monkeypatch.setattr(gaps, "optimise_rates", lambda i, n, **k: asked.append(n) or api.optimise_rates(i, n, **k))
    (result,) = compare(SERIES, **QUICK | {"runs": 15}).budgets
    seen = {each.run.design.counts for heuristic in result.heuristics for each in heuristic.runs}
    counts = [tuple(option.total for option in options) for options in asked]
    assert sorted(counts) == sorted(seen - {result.optimum.design.counts})


def test_a_seed_alone_gives_the_run_whatever_the_workers_and_the_other_runs():
    names = ["ga", "ipso", "scipy-de"]
    many = compare(SERIES, [150, 175], heuristics=names, runs=3, evaluations=900, workers=2, confirm=0)
    one = compare(SERIES, heuristics=names, runs=1, seed=2, evaluations=900, workers=1, confirm=0)
    for name, among, alone in zip(names, many.budgets[1].heuristics, one.budgets[0].heuristics, strict=True):
        assert among.runs[2].run == alone.runs[0].run == run_heuristic(name, SERIES, 2, 900)
        assert alone.statistics.sd is None


def test_heuristics_passed_in_python_get_names_settings_and_a_budget():
    def mine(problem, rng):
        while True:
            problem.evaluate(problem.sample(rng, 7))

    comparison = compare(SERIES, heuristics=[GA(), GA(tournament_size=3), mine], population=10, **QUICK)
    assert list(comparison.settings) == ["ga #1", "ga #2", "mine"]
    assert [comparison.settings["ga #2"][key] for key in ("population", "tournament_size")] == [10, 3]
    assert comparison.budgets[0].heuristics[2].runs[0].run.evaluations == 10 * 30
    assert list(compare(SERIES, heuristics={"ours": mine}, **QUICK).settings) == ["ours"]


def test_where_the_optimum_is_only_bracketed_so_is_the_gap(monkeypatch):
    solver_says(monkeypatch, unavailability_bound=0.06, stopped="time limit")
    comparison = compare(SERIES, **QUICK)
    (result,) = comparison.budgets
    best = result.heuristics[0].found[0]
    low, high = best.run.unavailability / REFERENCE["series", 175] - 1, best.run.unavailability / 0.06 - 1
    assert best.gap == pytest.approx((low, high), rel=1e-5)
    shown_low, shown_high = map(float, formatting.gap(best.run.unavailability, result).rstrip("%").split("–"))
    assert 99 * low < shown_low <= 100 * low < 100 * high <= shown_high < 101 * high
    assert "only bracketed (stopped by the time limit" in comparison_text(comparison)
    assert "is proved" not in comparison_text(comparison)


def test_a_bound_that_says_nothing_gives_gaps_from_below(monkeypatch):
    solver_says(monkeypatch, unavailability_bound=1e-15, stopped="time limit")
    (result,) = compare(SERIES, **QUICK).budgets
    assert formatting.gap(2.001 * result.optimum.unavailability, result) == "≥100%"


def test_a_heuristic_may_beat_a_local_solver_and_then_sets_the_yardstick(monkeypatch):
    poor = run_heuristic("ga", SERIES, 0, 300).design
    solver_says(monkeypatch, solver="bonmin", design=poor, unavailability_bound=None, evidence="none")
    comparison = compare(SERIES, **QUICK)
    (result,) = comparison.budgets
    assert result.yardstick.best == result.optimum.unavailability < evaluate(SERIES, poor).unavailability
    assert result.adopted_from in result.optimum.message
    assert all(each.gap.low >= 0 and each.gap.high is None for h in result.heuristics for each in h.runs)
    assert "≥" in comparison_text(comparison)
    assert "bonmin gave no bound" in comparison_text(comparison)


@pytest.mark.parametrize("name", ["series", "cooling-plant"])
def test_a_run_that_beats_the_solver_takes_its_place_in_the_certificate_too(name):
    instance = load_instance(name)
    hurried, poor = api.solve(instance, gap=0.5), run_heuristic("ga", instance, 0, 300).design
    optimum = replace(hurried, design=poor, certificate=certificate_with(hurried.certificate, instance, poor))
    runs = [run_heuristic("ipso", instance, seed, 5000) for seed in range(3)]
    result = gaps.judge_budget(optimum, {"ipso": runs}, None, {})
    check = check_certificate_text(result.optimum.certificate)
    assert result.optimum.unavailability <= min(run.unavailability for run in runs) < optimum.unavailability
    assert check.unavailability == pytest.approx(result.optimum.unavailability, rel=1e-13)
    assert check.unavailability_bound == result.optimum.unavailability_bound == hurried.unavailability_bound
    assert result.to_json()["adopted_from"].startswith("ipso with seed")


def test_not_even_a_proven_optimum_is_left_beaten_within_its_gap():
    rough, fine = api.solve(SERIES, gap=0.3), api.solve(SERIES).design
    nearly = replace(fine, failure_rates=[rate * 1.001 for rate in fine.failure_rates])
    optimum = replace(rough, design=nearly, certificate=certificate_with(rough.certificate, SERIES, nearly))
    run = run_heuristic(lambda problem, rng: problem.evaluate([*fine.counts, *fine.failure_rates]), SERIES, 0)
    result = gaps.judge_budget(optimum, {"mine": [run]}, None, {})
    assert (optimum.status, result.optimum.status, result.optimum.design) == ("optimal", "optimal", fine)
    assert result.heuristics[0].runs[0].gap.low == 0


@pytest.mark.parametrize("claim", [{"unavailability_bound": 0.5}, {"unavailability_bound": None, "infeasible": True}])
def test_a_heuristic_that_beats_a_bound_is_a_loud_error(monkeypatch, claim):
    solver_says(monkeypatch, solver="scip", evidence="solver", design=None, **claim)
    with pytest.raises(SolverError, match=r"A BOUND IS BEATEN at budget 175: scip .* ga with seed 0 .*'counts'"):
        compare(SERIES, **QUICK)


def test_scip_confirms_an_optimum_that_it_can_close():
    comparison = compare(MIXED, **QUICK | {"confirm": 120})
    assert comparison.budgets[0].confirmation.outcome == "confirmed"
    assert 0 <= comparison.budgets[0].confirmation.gap <= 1e-4
    assert "SCIP, on the Pyomo model, confirms the optimum" in comparison_text(comparison)


def test_confirmation_keeps_to_its_time_and_claims_nothing_that_was_left_open():
    comparison = compare(load_instance("zoulfaghari-2015"), [1000, 1500], **QUICK | {"confirm": 0.2})
    assert [result.confirmation.outcome for result in comparison.budgets] == ["not tried", "open"]
    text = comparison_text(comparison)
    assert "confirms" not in text
    assert next(line for line in text.splitlines() if line.startswith("  1000")).endswith("not tried")
    assert '"not tried": its time, which --confirm sets, was used up' in text
    assert "decomposition is arap-verify's own exact solver" in text


def test_scip_is_not_asked_about_a_system_far_too_large_for_the_time():
    parts = [replace(SERIES.subsystems[0], name=f"S{i}", count=(1, 1)) for i in range(21)]
    large = replace(SERIES, subsystems=parts, limits=Limits(1000, 1000, 1000))
    comparison = compare(large, **QUICK | {"confirm": 5})
    assert comparison.budgets[0].confirmation.outcome == "not tried"
    assert "SCIP, on the Pyomo model, was not tried: the instance is too large" in comparison_text(comparison)


def test_a_crash_of_the_second_solver_is_told_and_leaves_the_certificate_standing(monkeypatch):
    def crash(*args, **options):
        raise SolverError("scip was killed by signal 11")

    monkeypatch.setattr("arap_verify.solvers.pyomo_route.solve_with_pyomo", crash)
    comparison = compare(SERIES, **QUICK | {"confirm": 5})
    assert comparison.budgets[0].optimum.status == "optimal"
    assert "signal 11" in comparison_text(comparison)


def test_the_ranking_is_that_of_the_runs():
    """Each is handicapped in turn, by a single generation."""
    ga_ahead, ipso_ahead = (
        comparison_text(compare(SERIES, heuristics={"g": ga, "p": ipso}, runs=3, confirm=0))
        for ga, ipso in ((GA(), IPSO(generations=1)), (GA(generations=1), IPSO()))
    )
    assert "Ranking: g has the better median at budget 175. The GA led in" in ga_ahead
    assert "blind redraw" not in ga_ahead
    assert "Ranking: p has the better median at budget 175. That differs from" in ipso_ahead
    assert "blind redraw" in ipso_ahead
    assert "Ranking" not in comparison_text(compare(SERIES, heuristics="ipso", **QUICK))


def test_ctrl_c_stops_runs_that_would_take_minutes(monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    before = threading.active_count()
    monkeypatch.setattr(experiment, "confirm_optima", interrupt)
    with pytest.raises(KeyboardInterrupt):
        compare(SERIES, generations=10_000_000, workers=2)
    assert threading.active_count() <= before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *[({"runs": 0}, "runs"), ({"seed": -1}, "seed"), ({"workers": 0}, "workers"), ({"confirm": -1}, "confirm")],
        *[({"budgets": []}, "no budget"), ({"budgets": [float("nan")]}, "budget"), ({"budgets": 175}, "list")],
        *[({"heuristics": []}, "no heuristic"), ({"solver": "scipp"}, "scip"), ({"population": 1}, "population")],
        *[({"generations": 5, "evaluations": 5}, "one of them"), ({"runs": 60_000}, "too many runs")],
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        compare(SERIES, **arguments)
