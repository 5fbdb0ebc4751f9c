"""Tables of floors about an instance of format 2: each thing that the checker must see in its formulas."""

import json

import pytest

from arap_verify import InputError, solve
from arap_verify.problem.schema import instance_from_dict
from arap_verify.proof.checker import check_certificate_text

COST = "n * (a / sqrt(lambda) + 20 * mu^0.5) + 4 * n"


def instance():
    part = {"failure_rate": [1e-4, 1e-2], "repair_rate": [0.01, 1]}
    rows = [{"name": f"S{a}", "count": [1, 4], "component": [part | {"a": a / 10, "mass": a}]} for a in (1, 2, 3)]
    head = {"format": 2, "name": "laws", "availability": "steady-state", "limits": {"mass": 13, "money": 90}}
    return head | {"use": {"money": COST}, "subsystem": rows}


@pytest.fixture(scope="module")
def text():
    return solve(instance_from_dict(instance())).certificate


def reason_after(text, change):
    document = json.loads(text)
    change(document)
    return check_certificate_text(json.dumps(document)).reason


def test_the_honest_one_passes(text):
    assert (json.loads(text)["version"], "tables" in json.loads(text)) == (3, True)
    assert check_certificate_text(text).valid


@pytest.mark.parametrize(
    ("cost", "named"),
    [
        (COST.replace("4 * n", "3.99 * n"), "floor"),
        (COST.replace("20 *", "19.9 *"), "floor"),
        (COST.replace("a /", "0.99 * a /"), "floor"),
        (COST + " - 1e-3 / sqrt(lambda)", "of the form"),
        (COST.replace("4 * n", "3 * n + 1e-9 * lambda"), "of the form"),
        (COST.replace("4 * n", "3 * n + 1e-9 / lambda"), "of the form"),
        (COST.replace("4 * n", "3 * n + 1e-9 * mu"), "of the form"),
        (COST.replace("4 * n", "3 * n + 1e-9 / mu"), "of the form"),
        (COST.replace("4 * n", "3 * n + 1e-9 * mu^0.5 / sqrt(lambda)"), "of the form"),
        (COST.replace("4 * n", "3 * n + 1e-9 * r"), "of the form"),
    ],
)
def test_a_cheaper_formula_is_not_covered(text, cost, named):
    assert named in reason_after(text, lambda document: document["instance"]["use"].update(money=cost))


@pytest.mark.parametrize("limit", ["mass", "money"])
def test_a_higher_limit_is_not_covered(text, limit):
    assert "not" in reason_after(text, lambda document: document["instance"]["limits"].update({limit: 200}))


def test_a_choice_of_redundancy_or_of_type_is_not_covered(text):
    def with_a_second_type(document):
        document["instance"]["subsystem"][0]["component"] *= 2
        document["design"]["components"][0].append(0)

    def with_standby(document):
        document["instance"]["subsystem"][0]["redundancy"] = ["active", "standby"]

    for change in (with_a_second_type, with_standby):
        assert "active parallel" in reason_after(text, change)


def test_it_has_no_key_of_another_kind_of_proof(text):
    with pytest.raises(InputError, match="unknown key"):
        reason_after(text, lambda document: document.update(space={}))


def test_a_use_that_falls_with_the_count_does_not_make_a_leaf_empty():
    proof = {"tallies": [], "tables": [], "multipliers": [], "tree": [["empty"]]}
    document = {"format": "arap-verify certificate", "version": 3, "claim": {"status": "infeasible"}, **proof}
    for mass, valid in (("5 * mass * n", True), ("5 * mass / n", False)):
        stated = instance() | {"use": {"money": COST, "mass": mass}}
        assert check_certificate_text(json.dumps(document | {"instance": stated})).valid == valid


@pytest.mark.parametrize("prices", [[], [1, 1]])
def test_there_is_one_price_for_each_other_resource(text, prices):
    with pytest.raises(InputError, match="list of 1"):
        reason_after(text, lambda document: document["multipliers"][0].update(prices=prices))
    assert "negative" in reason_after(text, lambda document: document["multipliers"][0].update(prices=[-1]))
