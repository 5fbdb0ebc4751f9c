"""JSON claims: rows as objects, and our own output read back at full precision."""

import json
from decimal import Decimal

import pytest

from arap_verify.errors import InputError
from arap_verify.files.claims import read_claims
from arap_verify.files.instances import load_instance
from tests.file_forms import SAVED
from tests.files.claims.summaries import TABLES, load
from tests.files.claims.two_claims import EXPECTED, MIXED, digits

ROWS = """[
{"label": "Rémy", "budget": 600, "claimed": 0.9975,
 "design": {"counts": [3, 4, 1, 2], "failure_rates": [0.001, 0.002, 0.0004, 0.0021],
            "repair_rates": [null, null, 0.68, 0.595]}},
{"Label": "GA 2", "BUDGET": "700,5", "claimed": "99.81%", "n": "(2, 2, 2, 1)", "lambda1": 1.1e-003,
 "lambda2": "1.2×10^-3", "lambda3": 1.3×10^−3, "lambda4": 0.0014, "mu3": 0.51, "mu4": 0.52, "sd": null}
]"""
DESIGN = {
    "counts": [3, 4, 1, 2],
    "failure_rates": [0.001, 0.002, 0.0004, 0.002],
    "repair_rates": [None, None, 0.68, 0.5],
}


@pytest.fixture
def read(tmp_path):
    def read(content, instance=MIXED, note=None):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        (tmp_path / "claims.json").write_bytes(data)
        return list(read_claims(tmp_path / "claims.json", instance, note=note))

    return read


@pytest.mark.parametrize("form", SAVED)
def test_rows_keep_their_printed_digits(read, form):
    text = ROWS.replace("−", "-") if form == "windows-1252" else ROWS
    assert list(map(digits, read(SAVED[form](text)))) == EXPECTED


def test_one_object_or_a_named_list(read):
    assert read(b'{"claimed": 0.990}')[0].claimed.unit == Decimal("0.001")
    assert len(read({"claims": [{"best": 0.9}, {"mean": 0.8}]})) == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (3, "write an object"),
        ({"claimed": True}, "not a number"),
        ({"claimed": float("nan")}, "finite"),
        ({"claimed": [0.9]}, "is a list"),
        ({"clamed": 0.9}, "did you mean 'claimed'"),
        ({"claimed": 0.9, "Claimed": 0.8}, "repeats"),
        ({"design": [1, 2]}, "has 2 entries, and the instance has 4 subsystems"),
    ],
)
def test_a_bad_object_does_not_stop_the_rest(read, row, message):
    bad, good = read([row, {"claimed": 0.9}])
    assert bad.place.startswith("claim 1")
    assert message in bad.message
    assert good.claimed.text == "0.9"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"[]", "there is no claim"),
        (b'[{"label": "x", "best": 1, "best": 2}]', "'best' is given twice in 'x'"),
        # From 3.13, Python points at a trailing comma and not at what follows it.
        (b'[\n{"best": 1},\n]', "(line 3, column 1|line 2, column 12): not valid JSON"),
        (b'[\n{"best": 1}\n{"best": 2}]', "line 3, column 1: not valid JSON"),
        ({"status": "infeasible", "design": None}, "there is no claim"),
        ({"error": "no such file"}, "a command that failed"),
        ({"limits": {}, "subsystem": []}, "this is an instance"),
    ],
)
def test_faults_of_the_whole_file(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_solve_s_output_is_exact(cli, read):
    solved = cli("solve", "mixed-4", "--budget", 700, "--json")
    (claim,) = read(solved.out.encode())
    assert [float(rate) for rate in claim.design.failure_rates] == solved.json["design"]["failure_rates"]
    assert {rate.unit for rate in claim.design.failure_rates} == {0}
    assert (float(claim.claimed), float(claim.budget)) == (solved.json["availability"], 700)
    with pytest.raises(InputError, match="has 4 counts, and the instance 'series' has 5 subsystems"):
        read(solved.out.encode(), load_instance("series"))


def test_output_that_someone_has_rounded_is_not_taken_as_exact(read):
    """Taken as exact, its design would not give its availability, and the author would be accused of that."""
    (claim,) = read({"status": "optimal", "availability": 0.99759, "design": DESIGN})
    assert (claim.claimed.unit, claim.design.failure_rates[0].unit) == (Decimal("1e-5"), Decimal("1e-3"))


def test_compare_s_output_gives_the_optimum_the_summaries_and_the_runs(read):
    down = 0.0024070319123456
    runs = [{"seed": 7, "unavailability": down, "design": DESIGN}, {"seed": 8, "unavailability": None, "design": None}]
    ga = {"name": "ga", "best": 1 - down, "worst": 1 - down, "median": 1 - down, "sd": None, "runs": runs}
    nothing = {"name": "ipso", "best": None, "runs": runs[1:]}
    optimum = {"status": "optimal", "availability": 1 - down, "design": DESIGN}
    notes = []
    claims = read({"budgets": [{"budget": 650.0, "optimum": optimum, "heuristics": [ga, nothing]}]}, note=notes.append)
    assert [claim.label for claim in claims] == ["optimum 650", "ga 650", "ga 650 seed 7"]
    assert {float(claim.budget) for claim in claims} == {650}
    assert (claims[1].runs.value, float(claims[2].claimed)) == (1, 1 - down)
    assert notes == ["a solve or a run that found no design claims nothing, and was not read"]


def test_a_catalogue_design_comes_back_with_its_limits(cli, read):
    solved = cli("solve", TABLES / "three-types.toml", "--over", "weight", "--budget", 40, "--json")
    (claim,) = read(solved.out.encode(), load("three-types"))
    design = solved.json["design"]
    assert [[count.value for count in row] for row in claim.design.components] == design["components"]
    assert [count.value for count in claim.design.spares] == design["spares"] != [0, 0, 0]
    assert [(limit.resources, limit.value.value) for limit in claim.limits] == [(("weight",), 40)]


def test_a_least_use_comes_back_with_its_target_and_resource(cli, read):
    solved = cli("solve", TABLES / "three-types.toml", "--over", "weight", "--target", 0.99, "--json")
    (claim,) = read(solved.out.encode(), load("three-types"))
    assert (claim.target.text, claim.statistics_of) == ("0.99", "weight")
    assert [float(total.value) for total in claim.totals] == [solved.json["least"]]


def test_a_front_gives_a_claim_for_each_point(read):
    point = {"status": "optimal", "availability": 0.99759, "design": DESIGN}
    claims = read({"complete": False, "points": [point | {"use": {"cost": cost}} for cost in (599.5, 650.0)]})
    assert [(claim.label, claim.budget, claim.totals[0].value.text) for claim in claims] == [
        *(("point 1", None, "599.5"), ("point 2", None, "650.0"))
    ]


def test_an_improvement_may_refer_to_an_earlier_object(read):
    _, old = read([{"label": "new", "claimed": 0.9}, {"label": "old", "claimed": 0.8, "MPI (%)": 50}])
    assert old.improvements[0].comparisons[0].new_label == "new"


def test_an_unknown_key_that_may_be_a_limit_holds_back_a_refutation(read):
    (claim,) = read([{"allowed spend": 900, "seed": 3, "claimed": 0.999}])
    (doubt,) = claim.doubts
    assert doubt.reach == "refutation"
    assert '--column "allowed spend=cost limit"' in doubt.message
