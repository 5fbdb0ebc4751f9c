"""Campaigns on local processes: their results, and what they refuse."""

import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from arap_verify.errors import InputError, SolverError
from arap_verify.files.certificates import check_certificate
from arap_verify.files.instances import load_instance
from arap_verify.heuristics.ga import GA
from arap_verify.heuristics.loading import load_heuristic
from arap_verify.heuristics.run import run_heuristic
from arap_verify.report.campaign.folder import write_campaign
from arap_verify.report.campaign.latex import campaign_latex
from arap_verify.report.campaign.tables import gaps_by_instance
from arap_verify.report.campaign.text import campaign_text
from arap_verify.solvers.api import solve
from arap_verify.suites.campaign import experiment, packing
from arap_verify.suites.campaign.experiment import run_campaign
from arap_verify.suites.campaign.results import LADDER
from tests.campaigns import SEARCH, UNRULY, UNRULY_ERRORS, heuristic_file, rows, small_suite

NASTY = "=<script>$x$_&"


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    root = tmp_path_factory.mktemp("campaign")
    heuristics = {"ga": "ga", NASTY: heuristic_file(root / "code", SEARCH)}
    options = {"heuristics": heuristics, "runs": 4, "seed": 7, "evaluations": 1100, "workers": 2}
    campaign = run_campaign(small_suite(root / "suite"), root / "out", **options)
    write_campaign(campaign)
    return campaign, heuristics


@pytest.mark.slow
def test_each_row_is_the_run_that_its_seed_gives_at_equal_evaluations(done):
    campaign, heuristics = done
    table = rows(campaign.folder / "runs.csv")
    assert len({(row["instance"], row["heuristic"], row["seed"]) for row in table}) == len(table) == 16
    for row in table:
        reference = campaign.references[int(row["instance"][1])]
        run = run_heuristic(heuristics[row["heuristic"].lstrip("'")], reference.instance, int(row["seed"]), 1100)
        assert (int(row["evaluations"]), float(row["unavailability"])) == (1100, run.unavailability)
        assert float(row["gap"]) == pytest.approx(run.unavailability / reference.best - 1)
        assert row["counts"].split() == list(map(str, run.design.counts))


def test_the_iohanalyzer_file_and_the_ecdf_hold_the_best_so_far_with_no_holes(done):
    campaign, _ = done
    table, reference = rows(campaign.folder / "iohanalyzer.csv"), campaign.references[0]
    assert list(table[0]) == ["evaluations", "value", "function", "algorithm", "dimension", "run"]
    assert len(table) == 16 * len(campaign.checkpoints)
    assert campaign.checkpoints[-3:] == [800, 1000, 1100]
    histories = [run_heuristic("ga", reference.instance, seed, 1100).history for seed in range(7, 11)]
    best = np.array([[min([u for at, u in h if at <= k], default=1) for k in campaign.checkpoints] for h in histories])
    assert [float(row["value"]) for row in table[: best.size]] == best.ravel().tolist()
    assert table[0]["dimension"] == "5"
    met = sum((best < 1) & (best / reference.bound - 1 <= target) for target in LADDER)
    assert campaign.hits[0, 0].tolist() == met.sum(axis=0).tolist()


def test_names_stay_text_in_every_file(done):
    campaign, _ = done
    page, latex = ((campaign.folder / name).read_text(encoding="utf-8") for name in ("report.html", "table.tex"))
    assert page.count("<svg") == 3
    assert "<script" not in page
    assert "=&lt;script&gt;$x$_&amp;" in page
    assert r"=\textless{}script\textgreater{}\$x\$\_\&" in latex
    assert {row["heuristic"] for row in rows(campaign.folder / "runs.csv")} == {"ga", f"'{NASTY}"}


@pytest.mark.slow
def test_an_unruly_heuristic_fails_its_own_runs_and_no_others(cli, tmp_path):
    spec = heuristic_file(tmp_path / "code", "print('noise on import')\n" + UNRULY, "unruly")
    words = ["campaign", small_suite(tmp_path / "suite", 1), "--out", "out", "--heuristic", spec, "--runs", 9]
    outcome = cli(*words, "--time-limit", 2, "--workers", 1, "--json")
    table = rows(tmp_path / "out" / "runs.csv")
    assert outcome.status == 0
    assert [row["status"] for row in table] == ["failed"] * 7 + ["feasible"] * 2
    assert all(expected in row["error"] for expected, row in zip(UNRULY_ERRORS, table, strict=True))
    (standing,) = outcome.json["heuristics"]
    assert (standing["failed"], standing["median_gap"]) == (7, None)
    assert standing["success"][0] <= 2 / 9
    assert "unruly failed in 7 runs" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_change_is_refused_with_its_reason_and_failed_runs_can_be_retried(tmp_path):
    suite, code = small_suite(tmp_path / "suite"), tmp_path / "code"
    source = "def search(problem, rng):\n    from neighbour import go\n    go(problem, rng)\n"
    spec = heuristic_file(code, source)
    helper = "def go(problem, rng):\n    open(__file__ + '.data').close()\n    problem.evaluate(problem.lower)\n"
    (code / "neighbour.py").write_text(helper, encoding="utf-8")
    again = partial(run_campaign, suite, tmp_path / "out", heuristics=[spec], runs=2, workers=1)
    assert again().failed.sum() == 4
    for change, words in [
        ({"runs": 3}, "runs was 2 and is now 3"),
        ({"seed": 1}, "seed was 0"),
        ({"evaluations": None}, "evaluations was 50000"),
        ({"heuristics": ["scipy-de"]}, "search is gone; heuristic scipy-de is new"),
    ]:
        with pytest.raises(InputError, match=words):
            again(**change)
    for path, old, new, words in [
        (code / "mine.py", b"go(problem, rng)", b"go(problem, None)", "search: its source code"),
        (code / "neighbour.py", b"lower", b"upper", "search: its source code"),
        (suite / "i1.toml", b"mission_time = 100", b"mission_time = 99", "instance i1: its values"),
    ]:
        original = path.read_bytes()
        path.write_bytes(original.replace(old, new))
        with pytest.raises(InputError, match=words):
            again()
        path.write_bytes(original)
    (code / "neighbour.py.data").touch()
    assert (again().resumed, again().failed.sum()) == (4, 4)
    assert again(retry_failed=True).failed.sum() == 0


def test_certificates_are_rechecked_and_missing_ones_are_made(tmp_path):
    suite = small_suite(tmp_path / "suite")
    (suite / "suite.solu").write_text("=opt= i0 0.5\n", encoding="utf-8")
    again = partial(run_campaign, suite, tmp_path / "out", heuristics=heuristic_file(tmp_path / "code", SEARCH), runs=1)
    (suite / "i1.cert.json").write_bytes((suite / "i0.cert.json").read_bytes())
    with pytest.raises(SolverError, match=r"i1\.cert\.json is rejected: it is about another instance"):
        again(evaluations=50)
    (suite / "i1.cert.json").unlink()
    campaign = again(evaluations=100, workers=1)
    assert [r.best for r in campaign.references] == pytest.approx(
        [solve(r.instance).unavailability for r in campaign.references]
    )
    assert [path.name for path in (tmp_path / "out" / "certificates").iterdir()] == ["i1.cert.json"]
    assert not (suite / "i1.cert.json").exists()


def test_overrides_get_their_own_optima_and_own_budgets_are_called_unequal(done, cli, tmp_path):
    changes = ["--set", "mission_time=50", "--set", 'assumed=["mission_time"]', "--own-budgets"]
    outcome = cli("campaign", small_suite(tmp_path / "suite", 1), "--out", "out", "--runs", 1, "--workers", 1, *changes)
    ga, ipso = rows(tmp_path / "out" / "runs.csv")
    assert int(ga["evaluations"]) > 2 * int(ipso["evaluations"])
    shorter = replace(done[0].references[0].instance, mission_time=50)
    assert float(ga["optimum"]) == pytest.approx(solve(shorter).unavailability)
    assert all(words in outcome.out for words in ("unequal evaluations", "mission_time=50", "listed as assumed: i0"))


def test_brackets_are_rounded_outward(done):
    reference = done[0].references[0]._replace(bound=1.236e-3, best=2.004e-3)
    found = np.full((1, len(done[0].heuristics), 1), 2.004e-3 * 1.12389)
    campaign = replace(done[0], references=[reference], unavailabilities=found)
    assert "1.23e-03 to 2.01e-03" in gaps_by_instance(campaign).rows[0]
    assert "12.3% to 82.3%" in gaps_by_instance(campaign).rows[0]  # 12.389% to 82.223%


@pytest.mark.slow
def test_an_unproved_optimum_gives_brackets_and_no_success_rate(done, tmp_path, monkeypatch):
    monkeypatch.setattr("arap_verify.solvers.decomposition.method._ROUGH_SECONDS", -1)  # so that runs win
    suite = small_suite(tmp_path / "suite", 1)
    hurried = solve(done[0].references[0].instance, time_limit=1e-6)
    (suite / "i0.cert.json").write_text(hurried.certificate, encoding="utf-8")
    campaign = run_campaign(suite, tmp_path / "out", heuristics=done[1][NASTY], runs=2, evaluations=200, workers=1)
    page = write_campaign(campaign).read_text(encoding="utf-8")
    assert campaign.standing(0).success is None
    assert "only bracketed" in page
    assert "only bracketed" in campaign_text(campaign)
    best = campaign.unavailabilities.min()
    assert float(rows(campaign.folder / "runs.csv")[0]["optimum"]) == best
    assert campaign.to_json()["instances"][0]["unavailability"] == best
    check = check_certificate(campaign.folder / "certificates" / "i0.cert.json", hurried.instance)
    assert (check.unavailability, check.unavailability_bound) == (pytest.approx(best), hurried.unavailability_bound)


def test_an_unfinished_standard_suite_gets_a_warning(cli, tmp_path):
    (tmp_path / "standard-1").mkdir()
    (tmp_path / "standard-1" / "suite.json").write_text('{"settings": {"suite": "standard-1"}}', encoding="utf-8")
    assert "lacks 25 of the standard suite's instances" in cli("campaign", "standard-1", "--out", "out").err


def test_bundled_names_and_files_make_a_suite_with_their_certificates(cli, tmp_path):
    file = small_suite(tmp_path / "suite", 1) / "i0.toml"
    options = ["--out", "out", "--heuristic", heuristic_file(tmp_path / "code", SEARCH), "--workers", 1]
    outcome = cli("campaign", "series", "bridge", file, *options, "--runs", 1, "--evaluations", 200, "--json")
    assert outcome.status == 0
    assert [(each["name"], each["proved"]) for each in outcome.json["instances"]] == [
        ("series", True),
        ("bridge", True),
        ("i0", True),
    ]
    assert not (tmp_path / "out" / "certificates").exists()
    assert "Heuristics on series, bridge, i0.toml" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "did you mean 'bridge'" in cli("campaign", "brigde", *options).err
    assert "two instances are named series" in cli("campaign", "series", "series", *options).err


@pytest.mark.slow
def test_both_formats_and_a_sweep_of_budgets_make_one_campaign_that_resumes(cli, tmp_path):
    words = ["campaign", "coit-standby", "series", "--over", "weight", "--budgets", "170,180", "--out", "out"]
    words += ["--heuristic", "ipso", "--runs", 2, "--evaluations", 6000, "--workers", 1]
    outcome = cli(*words)
    table = rows(tmp_path / "out" / "runs.csv")
    assert outcome.status == 0
    assert "(coit-standby-weight-170, coit-standby-weight-180): some of the data were recalled" in outcome.out
    assert float(table[0]["optimum"]) == pytest.approx(1.3656827384e-02)
    design = run_heuristic("ipso", load_instance("coit-standby"), 0, 6000).design
    assert [tuple(map(int, word.split("/"))) for word in table[0]["components"].split()] == list(design.components)
    assert tuple(map(int, table[0]["spares"].split())) == design.spares
    assert (table[-1]["instance"], table[-1]["components"]) == ("series-weight-180", table[-1]["counts"])
    assert rows(tmp_path / "out" / "iohanalyzer.csv")[0]["dimension"] == "28"
    assert cli(*words, "--json").json["resumed"] == 8
    assert rows(tmp_path / "out" / "runs.csv") == table
    assert "no budget for it" in cli("campaign", "fyffe", "--over", "weight", "--out", "other").err


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_whatever_the_names(done, tmp_path):
    campaign = done[0]
    every = "".join(map(chr, [*range(0x400), *range(0x2000, 0x2300), 0x4E2D, 0xD800, 0x1F600]))
    references = [each._replace(name=name) for each, name in zip(campaign.references, ["[1]*", every], strict=True)]
    plan = campaign.plan | {"heuristics": dict.fromkeys(["ε_greedy", NASTY])}
    table = campaign_latex(replace(campaign, references=references, plan=plan))
    page = f"\\documentclass{{article}}\\begin{{document}}\n{table}\\end{{document}}\n"
    (tmp_path / "page.tex").write_text(page, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert b"Missing character" not in (tmp_path / "page.log").read_bytes()


def test_a_beaten_bound_is_a_loud_error_every_time(cli, tmp_path, monkeypatch):
    honest = experiment.references_of
    monkeypatch.setattr(experiment, "references_of", lambda *a: [r._replace(bound=0.9) for r in honest(*a)])
    spec, suite = heuristic_file(tmp_path / "code", SEARCH), small_suite(tmp_path / "suite", 1)
    for _ in range(2):
        outcome = cli("campaign", suite, "--out", "out", "--heuristic", spec, "--runs", 1, "--evaluations", 200)
        assert outcome.status == 1
        assert "A BOUND IS BEATEN on i0" in outcome.err
    assert not (tmp_path / "out" / "report.html").exists()


@pytest.mark.slow
def test_a_script_with_no_guard_can_pass_its_own_objects_and_resume(tmp_path):
    """The heuristic keeps state, leans on a set's order and ignores ``rng``; its runs must still repeat."""
    script = """
import dataclasses, sys
import numpy as np
from arap_verify.suites.campaign.experiment import run_campaign

WORDS, SIZE = {"a", "b", "c"}, int(sys.argv[3])

@dataclasses.dataclass
class Mine:
    calls: int = 0

    def __call__(self, problem, rng):
        self.calls += 1
        own = np.random.default_rng([np.random.randint(1000), self.calls, *map(ord, WORDS)])
        problem.evaluate(problem.sample(own, SIZE))

campaign = run_campaign("suite", sys.argv[1], heuristics=Mine(), runs=3, workers=int(sys.argv[2]))
print(campaign.resumed, campaign.failed.sum(), campaign.unavailabilities.tolist())
"""
    small_suite(tmp_path / "suite", 1)
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    first, other, resumed, changed = (
        subprocess.run([sys.executable, "script.py", *words.split()], cwd=tmp_path, capture_output=True, text=True)
        for words in ("a 1 99", "b 2 99", "a 1 99", "a 1 98")
    )
    assert first.stdout.startswith("0 0 [[[0."), first.stderr
    assert other.stdout == first.stdout
    assert resumed.stdout == "3" + first.stdout[1:]
    assert "its source code or settings have changed" in changed.stderr


def test_a_built_in_heuristic_resumes_only_with_its_settings_and_revision(tmp_path, monkeypatch):
    run = partial(
        run_campaign, small_suite(tmp_path / "suite", 1), tmp_path / "out", runs=1, evaluations=200, workers=1
    )
    run(heuristics="ga")
    assert run(heuristics=[GA()]).resumed == 1
    with pytest.raises(InputError, match="heuristic ga: its source code or settings have changed"):
        run(heuristics=[GA(population=50)])
    monkeypatch.setattr(packing, "REVISION", packing.REVISION + 1)
    with pytest.raises(InputError, match="heuristic ga: its source code or settings have changed"):
        run(heuristics="ga")


def test_the_digest_follows_settings_and_not_the_folder(tmp_path):
    def digest(heuristic):
        return packing.pack("x", load_heuristic(heuristic)).digest

    assert digest(heuristic_file(tmp_path / "here", SEARCH)) == digest(heuristic_file(tmp_path / "there", SEARCH))

    def closure(setting):
        return lambda problem, rng: setting

    assert digest(closure(1)) == digest(closure(1)) != digest(closure(2))
    with pytest.raises(InputError, match="can't be sent to a worker"):
        digest(partial(lambda problem, rng, lock: None, lock=threading.Lock()))


def test_bad_folders_are_refused(tmp_path):
    suite, taken = small_suite(tmp_path / "suite", 1), tmp_path / "taken"
    taken.mkdir()
    (taken / "report.html").write_text("mine", encoding="utf-8")
    for source, out, words in [
        (tmp_path / "absent", tmp_path / "out", "not a folder"),
        (taken, tmp_path / "out", "holds no instance"),
        (suite, suite, "would be taken for instances"),
        (suite, taken, "is not from a campaign"),
        (suite, taken / "report.html", "not a writable folder"),
    ]:
        with pytest.raises(InputError, match=words):
            run_campaign(source, out, heuristics="scipy-de")
    assert not (tmp_path / "out").exists()
