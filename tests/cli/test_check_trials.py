"""Tables that once got a wrong verdict, or none, each with others of its kind."""

from pathlib import Path

import pytest

TRIALS = Path(__file__).parents[1] / "data" / "trials"
DESIGN_A = '"(3,2,2,3,3)","(0.779427,0.869482,0.902674,0.714038,0.786896)"'
DESIGN_B = '"(3,2,2,3,3)","(0.779399,0.871837,0.902885,0.711403,0.787799)"'


@pytest.fixture
def check(cli):
    """The exit status, the verdicts and the finding codes of a trial file, or of a table given as text."""

    def run(table, *options, instance="series"):
        path = TRIALS / table if "\n" not in table else Path("claims.csv")
        if "\n" in table:
            path.write_text(table, encoding="utf-8")
        outcome = cli("check", instance, path, "--json", *options)
        claims = outcome.json["claims"]
        codes = {found["code"] for claim in claims for found in claim["findings"]}
        return outcome.status, [claim["verdict"] for claim in claims], codes

    return run


def test_few_digits_are_undecided_with_the_gaps_that_they_allow(cli):
    outcome = cli("check", "overspeed", TRIALS / "few-digits.csv", "--json")
    least = outcome.json["optima"][0]["unavailability"]
    assert outcome.status == 3
    for claim, most_down in zip(outcome.json["claims"], (0.015, 0.0015, 0.00015), strict=True):
        assert (claim["verdict"], claim["gap_low"]) == ("undecided", 0)
        assert claim["gap_high"] == pytest.approx(most_down / least - 1)
    assert "0% to 231%" in cli("check", "overspeed", TRIALS / "few-digits.csv").out


def test_optimal_needs_the_gap_pinned_within_one_percent(check):
    """The optimum is 0.99995467. Down to 0.9999535 is a gap of 2.6%, and down to 0.9999545 one of 0.39%."""
    table = "label,claimed\na,0.99995\nb,0.999954\nc,0.999955\nd,0.9999547\ne,0.99994\n"
    verdicts = ["undecided", "undecided", "optimal", "optimal", "suboptimal"]
    assert check(table, instance="overspeed")[:2] == (3, verdicts)


@pytest.mark.parametrize(
    ("value", "verdict"), [("", "undecided"), ("0.93", "undecided"), ("0.931682", "optimal")], ids=str
)
def test_a_coarse_design_is_pinned_only_by_its_value(check, value, verdict):
    assert check(f'Rs,n,r\n{value},"(3,2,2,3,3)","(0.78,0.87,0.90,0.71,0.79)"\n')[1] == [verdict]


def test_a_mean_that_needs_a_run_above_the_bound_is_impossible(cli, check):
    assert check("mean-too-high.csv") == (1, ["impossible"], {"run-beats-bound"})
    assert "some run must be at least 0.93277" in cli("check", "series", TRIALS / "mean-too-high.csv").out


@pytest.mark.parametrize(
    ("header", "needs_a_better_run", "possible"),
    [
        ("runs,worst,mean", "30,0.900000,0.930700", "30,0.900000,0.930600"),
        ("runs,mean,sd", "30,0.931600,0.000500", "30,0.931600,0.000440"),
        ("mean,sd", "0.931600,0.010000", "0.931600,0.008000"),
        ("runs,median,mean", "30,0.920000,0.926000", "30,0.920000,0.925000"),
        ("runs,worst,sd", "30,0.931000,0.001000", "30,0.931000,0.000300"),
        ("runs,worst,median,sd", "5,0.930000,0.931000,0.000900", "5,0.930000,0.931000,0.000700"),
        ("runs,best,worst,mean", "30,0.93,0.900000,0.931000", "30,0.93,0.900000,0.930000"),
    ],
)
def test_statistics_are_held_against_the_bound_together(check, header, needs_a_better_run, possible):
    status, (first, second), codes = check(f"{header}\n{needs_a_better_run}\n{possible}\n")
    assert (status, first) == (1, "impossible")
    assert second in ("suboptimal", "undecided")
    assert "beats-bound" not in codes


def test_an_sd_of_zero_beside_a_spread_is_not_passed(check):
    assert check("sd-zero.csv") == (3, ["undecided"], {"zero-sd"})
    rows = "".join(f"30,0.931682,0.800000,{sd}\n" for sd in ("0.0", "0.000000", "0.00E+00"))
    assert check(f"runs,best,worst,sd\n{rows}")[1] == ["undecided", "inconsistent", "inconsistent"]
    assert check("runs,best,worst,sd\n30,0.931682,0.931682,0\n")[:2] == (0, ["optimal"])


def test_a_doubtful_unit_refutes_only_what_fails_in_every_reading(check):
    assert check("percent.csv")[:2] == (0, ["optimal"])
    rows = "".join(f"30,93.1682,92.8000,93.0582,{sd}\n" for sd in ("0.000643", "6.43e-2", "6.43", "0.00643"))
    verdicts = ["optimal", "optimal", "inconsistent", "inconsistent"]
    assert check(f"runs,Best (%),Worst (%),Mean (%),SD\n{rows}")[:2] == (1, verdicts)
    assert check("label,claimed\na,93.1682\nb,93.5000\n")[1] == ["optimal", "impossible"]


def test_max_is_judged(check):
    assert check("min-max.csv") == (1, ["impossible"], {"beats-bound"})


def test_an_unread_value_never_ends_in_exit_0(cli, check):
    outcome = cli("check", "series", TRIALS / "unread-value.csv", "--out", "r.html", "--out", "r.md")
    assert outcome.status == 3
    for text in (outcome.out, outcome.err, *(Path(name).read_text(encoding="utf-8") for name in ("r.html", "r.md"))):
        assert "could be an availability" in text
    assert "--column Solution_Quality=claimed" in outcome.out
    assert check("unread-value.csv", "--column", "Solution_Quality=claimed")[:2] == (1, ["inconsistent"])
    assert check("unread-value.csv", "--column", "Solution_Quality=skip")[:2] == (0, ["optimal"])


@pytest.mark.parametrize(
    ("table", "status"),
    [
        ("Parameter,A,B\nRs,0.931578,0.931682\nMerit,0.9450,0.9460\n", 3),
        ("Method,Rs,Merit\nA,0.931578,94.50%\n", 3),
        ("Method,Rs,Time (s),Seed,Rank\nA,0.931578,0.95,1,1\n", 0),
    ],
)
def test_only_what_could_be_an_availability_holds_up_the_pass(check, table, status):
    assert check(table)[0] == status


def test_slacks_and_totals_are_recomputed(check):
    assert check("wrong-slack.csv") == (1, ["inconsistent"], {"wrong-slack", "gap"})
    header = "Rs,n,r,Slack (g1),Slack (g2),Slack (g3),Cost"
    rows = [f"0.931578,{DESIGN_A},27,0.121454,7.518918,{cost}" for cost in ("174.878", "173.878")]
    status, verdicts, codes = check("\n".join([header, *rows]))
    assert (status, verdicts, codes) == (1, ["suboptimal", "inconsistent"], {"wrong-total", "gap"})


def test_rivals_at_one_budget_are_not_taken_for_a_front(check):
    table = "Method,Rs,Cost\nA,0.931578,174.878\nB,0.931682,175.000\nC,0.935000,199.000\n"
    assert check(table, "--extra-time", 600)[:2] == (1, ["suboptimal", "optimal", "infeasible"])


@pytest.mark.parametrize(("mpi", "verdict"), [("0.152", "suboptimal"), ("0.512", "inconsistent")])
def test_the_mpi_is_recomputed(check, mpi, verdict):
    table = f"Method,Rs,n,r,MPI (%)\nA,0.931578,{DESIGN_A},{mpi}\nB,0.931682,{DESIGN_B},-\n"
    assert check(table)[1] == [verdict, "optimal"]


@pytest.mark.parametrize("name", ["pasted-from-pdf.txt", "table.tex", "n1-to-n5.tsv", "r-written-once.tsv"])
def test_tables_as_a_referee_has_them(check, name):
    assert check(name)[:2] == (0, ["suboptimal", "optimal"])


def test_headings_of_ones_own(check):
    assert check("own-headings.csv", "--column", "Quality=claimed")[:2] == (0, ["optimal"])


@pytest.mark.parametrize(
    ("instance", "words"),
    [(TRIALS / "series-without-s1.csv", "interconnect_scale (s1) defaults to 5"), ("prasad-kuo-36", "recalled")],
    ids=["default", "recalled"],
)
def test_the_instances_notes_come_with_every_result(cli, instance, words):
    Path("claims.csv").write_text("label,claimed\na,0.5000\n", encoding="utf-8")
    outcome = cli("check", instance, "claims.csv", "--out", "r.html", "--out", "r.md", "--out", "r.json")
    assert words in outcome.out
    for name in ("r.html", "r.md", "r.json"):
        assert words in Path(name).read_text(encoding="utf-8").replace("\\", "")
