import copy
import csv
import json
import math
import subprocess
import sys
from functools import cache, reduce
from operator import getitem
from pathlib import Path

import pytest
from flint import arb
from hypothesis import example, given, settings, strategies as st

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.files.bundled import FOLDER, bundled_models
from arap_verify.files.certificates import check_certificate
from arap_verify.files.instances import load_instance
from arap_verify.problem.schema import instance_from_dict, with_overrides
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.version_1 import steering
from arap_verify.proof.version_1.system import System
from arap_verify.solvers.api import solve
from tests.solvers.methods import NOT_CONVEX
from tests.strategies import REFERENCE


@cache
def certificate(name):
    if name == "not-convex":
        return solve(NOT_CONVEX).certificate
    if name == "infeasible":
        return solve(load_instance("series").with_budget(10)).certificate
    if name == "tallies":
        alike = {f"S{i}.{key}": value for i in range(1, 6) for key, value in (("weight", 7), ("volume", 2))}
        return solve(with_overrides(load_instance("series"), alike | {"volume": 75})).certificate
    return (FOLDER / f"{name}.cert.json").read_text(encoding="utf-8")


def loaded(name):
    return json.loads(certificate(name))


def refusal(document):
    """Why the document doesn't pass, whether as malformed or as no proof. Fails the test if it passes."""
    try:
        check = check_certificate_text(document if isinstance(document, str) else json.dumps(document))
    except InputError as error:
        return str(error)
    assert not check.valid
    assert (check.claim, check.unavailability_bound) == (None, None)
    return check.reason


def general_reference(name):
    """The first row for an instance is at its own limits. Some rows have only six digits."""
    with (Path(__file__).parents[1] / "data" / "format-2" / "reference.csv").open(encoding="utf-8") as file:
        return next(float(row["unavailability"]) for row in csv.DictReader(file) if row["instance"] == name)


BOUNDED = ["series", "zoulfaghari-2015", "bridge", "not-convex", "tallies"]


@pytest.mark.parametrize("name", bundled_models())
def test_each_bundled_instance_has_a_valid_certificate(name):
    instance = load_instance(name)
    check = check_certificate(name, instance)
    assert check.valid, check.reason
    if instance.format == 1:
        assert check.gap <= 1e-9
        assert check.unavailability == pytest.approx(REFERENCE[name, instance.limits.cost], rel=1e-7)
    else:
        assert check.gap <= 1e-6
        assert check.unavailability == pytest.approx(general_reference(name), rel=3e-6)


def test_the_checker_loads_no_solver_and_no_floating_point_evaluation():
    script = (
        "import sys; from arap_verify.cli.main import main; main(['check-certificate', 'bridge']); print(*sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.decode("latin-1")
    assert output.startswith("valid")
    banned = ("numpy", "scipy", "pyomo", "highspy", "arap_verify.problem", "arap_verify.solvers.decomposition")
    assert [module for module in output.split() if module.startswith(banned)] == []


@pytest.mark.parametrize("name", BOUNDED)
def test_a_raised_bound_is_caught(name):
    document = loaded(name)
    claim = document["claim"]
    claim["unavailability_bound"] = claim["unavailability"] * (1 - 1e-13)
    assert "does not reach" in refusal(document)
    claim["unavailability_bound"] = claim["unavailability"] * 1.01
    assert "own design" in refusal(document)


@pytest.mark.parametrize("name", BOUNDED)
def test_a_false_proof_of_a_worse_design_is_caught(name):
    """The forgery that matters: a poorer design, a bound to match, and floors raised until every leaf adds up."""
    document = loaded(name)
    instance = instance_from_dict(document["instance"])
    poorer = json.loads(solve(instance.with_budget(instance.limits.cost * 0.999)).certificate)
    document |= {"claim": poorer["claim"], "design": poorer["design"]}
    assert "does not reach" in refusal(document)
    rise = 0.01 if instance.paths else 0.01 * poorer["claim"]["unavailability"]
    for table in document["tables"]:
        table["floors"] = [[*row[:2], *(floor + rise for floor in row[2:])] for row in table["floors"]]
    assert "not shown to hold" in refusal(document)


@pytest.mark.parametrize("name", ["series", "not-convex", "tallies"])
def test_every_dropped_or_repeated_tree_entry_is_caught(name):
    document = loaded(name)
    tree = document["tree"]
    for position in range(len(tree)):
        assert refusal(document | {"tree": tree[:position] + tree[position + 1 :]})
        assert refusal(document | {"tree": tree[: position + 1] + tree[position:]})


def test_a_branch_replaced_by_a_copy_of_its_sibling_is_caught():
    """Two branches that overlap and leave the rest out."""
    document = loaded("zoulfaghari-2015")
    split, leaf, *rest = document["tree"]
    assert leaf[0] == "bound"
    assert refusal(document | {"tree": [split, leaf, leaf]})
    assert "outside the range" in refusal(document | {"tree": [split, split, leaf, leaf, *rest]})


def test_a_branch_with_designs_in_it_cannot_be_called_empty():
    assert "not shown to break a limit" in refusal(loaded("series") | {"tree": [["empty"]]})


def test_a_feasible_instance_cannot_be_called_infeasible():
    document = loaded("series") | {"claim": {"status": "infeasible"}}
    assert "holds a design" in refusal(document)
    del document["design"]
    assert "does not show infeasibility" in refusal(document)
    loosened = loaded("infeasible")
    assert check_certificate_text(json.dumps(loosened)).claim == "infeasible"
    loosened["instance"]["limits"]["cost"] = 18
    assert "not shown to break a limit" in refusal(loosened)


@pytest.mark.parametrize(
    "place",
    [
        ("tables", 0, "price"),
        ("multipliers", 0, "weight"),
        ("multipliers", 0, "volume"),
        ("multipliers", 0, "tables", 0, 1),
        ("instance", "subsystem", 0, "alpha"),
        ("instance", "subsystem", 0, "beta"),
        ("instance", "subsystem", 0, "weight"),
    ],
)
@pytest.mark.parametrize(("value", "said"), [(-1e-30, "negative|not above 0"), (float("nan"), "NaN"), ("1", "number")])
def test_a_wrong_sign_or_a_non_number_is_caught(place, value, said):
    document = loaded("series")
    reduce(getitem, place[:-1], document)[place[-1]] = value
    assert any(words in refusal(document) for words in said.split("|"))


def test_a_negative_price_of_a_tally_is_caught():
    document = loaded("tallies")
    next(entry for entry in document["multipliers"] if "tallies" in entry)["tallies"][0][1] = -1e-30
    assert "negative" in refusal(document)


@pytest.mark.parametrize("excess", ["1e-12", "1e-30"])
def test_a_design_over_budget_by_a_hair_is_caught(excess):
    document = loaded("series")
    with precision():
        system = System(document["instance"])
        cost = system.totals(system.feasible_design(document["design"]))[0]
        budget = (cost - arb(excess)).str(36, radius=False)
    text = certificate("series").replace('"cost":175.0', f'"cost":{budget}')
    assert "cost is not shown to be within" in refusal(text)


@pytest.mark.parametrize("name", BOUNDED)
def test_a_loosened_budget_is_caught(name):
    document = loaded(name)
    document["instance"]["limits"]["cost"] *= 1.00001
    assert "does not reach" in refusal(document)


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ({"weight": 320}, "leaf"),
        ({"S6.failure_rate": [0.0003, 0.002]}, "not shown to hold"),
        ({"S9.repair_rate": [0.45, 0.8]}, "not shown to hold"),
        ({"S4.count": [1, 6]}, "no floor"),
        ({"S1.alpha": 2.3e-5}, "not shown to hold"),
    ],
)
def test_a_loosened_subsystem_or_limit_is_caught(overrides, said):
    document = loaded("zoulfaghari-2015")
    document["instance"] = json.loads(solve(with_overrides(load_instance("zoulfaghari-2015"), overrides)).certificate)[
        "instance"
    ]
    assert said in refusal(document)


def test_a_true_certificate_of_another_instance_is_told_apart():
    other = with_overrides(load_instance("series"), {"S2.volume": 2.0000000000000004})
    assert check_certificate("series", other).reason.endswith("S2.volume differs")


def test_every_cut_off_file_is_refused():
    text = certificate("mixed-4").rstrip()
    for length in range(0, len(text), 7):
        assert "cut off" in refusal(text[:length])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[" * 100_000, "nested"),
        ('{"a":' * 100_000, "nested"),
        ("[" + "0," * 6_000_000 + "0]", "too many values"),
        ("9" * 100_000, "damaged"),
        ("1e" + "9" * 100, "damaged"),
        ('{"format": 1, "format": 1}', "twice"),
        ('{"format": "arap-verify certificate", "version": 4}', "reads versions 1 to 3"),
        ("[]", "not a certificate"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_certificate_gets_a_clear_refusal(text, said):
    assert said in refusal(text)


@pytest.mark.parametrize("number", ["1e999999999", "1e-999999999", "0." + "1" * 200])
def test_a_number_that_would_fill_memory_is_refused(number):
    assert "at most 100 digits" in refusal(certificate("series").replace('"cost":175.0', f'"cost":{number}'))


def places(value, here=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*here, key)
        yield from places(child, (*here, key))


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 12) | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=600)
@given(st.sampled_from(["mixed-4", "series-parallel", "not-convex", "tallies", "infeasible"]), st.data())
def test_no_mutation_crashes_the_checker_or_passes_with_a_false_claim(name, data):
    document = loaded(name)
    for _ in range(data.draw(st.integers(1, 2))):
        *route, key = data.draw(st.sampled_from(list(places(document))))
        holder = reduce(getitem, route, document)
        old, action = holder[key], data.draw(st.sampled_from(["scale", "replace", "delete", "copy"]))
        if action == "scale" and isinstance(old, int | float):
            holder[key] = type(old)(old * data.draw(st.sampled_from([1.001, 0.999, 2, 0.5, -1, 0])))
        elif action == "delete":
            del holder[key]
        elif action == "copy":
            holder[key] = copy.deepcopy(reduce(getitem, data.draw(st.sampled_from(list(places(document)))), document))
        else:
            holder[key] = data.draw(ANYTHING)
    try:
        check = check_certificate_text(json.dumps(document))
    except InputError:
        return
    if check.valid and document["instance"] == loaded(name)["instance"]:
        truth = loaded(name)["claim"]
        assert check.claim == truth["status"]
        assert check.claim == "infeasible" or check.unavailability_bound <= truth["unavailability"]
    elif check.valid:
        prose = {"name": "mutant", "description": "", "source": ""}
        try:
            truth = solve(instance_from_dict(document["instance"] | prose))
        except InputError:  # outside the magnitudes or names that instance files allow, which the proof doesn't need
            return
        assert truth.infeasible == (check.claim == "infeasible")
        assert truth.infeasible or check.unavailability_bound <= truth.unavailability


@settings(max_examples=30)
@given(st.floats(-700, 0) | st.floats(), st.floats(-30, 30) | st.floats(), st.floats(-30, 30) | st.floats())
@example(-1.0, -math.inf, 0.0)
@example(-1.0, -1e308, 1e308)
def test_soundness_does_not_rest_on_the_steering(v, x, y):
    """Whatever point the steering names, a floor just above the true least value is not proved."""
    document = loaded("mixed-4")
    for table in document["tables"]:
        table["floors"] = [[*row[:2], *(floor + 1e-6 for floor in row[2:])] for row in table["floors"]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(steering.Guide, "touching_point", lambda *_: (v, x, y))
        patch.setattr("arap_verify.proof.version_1.floors._BOXES", 200)
        assert "not shown to hold" in refusal(document)


def test_the_certified_numbers_are_the_decimals_in_the_file():
    """As a double this rate is the end of its range. As the decimal that is written, it is outside."""
    below = "0.00039999999999999999999"
    assert float(below) == 0.0004
    head, tail = certificate("zoulfaghari-2015").split('"instance"')
    assert "Eq. 15" in refusal(head.replace(",0.0004,", f",{below},") + '"instance"' + tail)


def test_printed_figures_never_say_more_than_is_proved(cli, tmp_path):
    """The nearest double to this bound is above it, and this budget to 15 digits is one that can be met."""
    document = loaded("series")
    document["claim"]["unavailability_bound"] = "BOUND"
    text = json.dumps(document).replace('"BOUND"', "0.0679999999999999999999")
    assert check_certificate_text(text).unavailability_bound < 0.068
    cli("solve", "series", "--set", "volume=11.999999999999998", "--certificate", "none.json")
    assert "volume ≤ 11.999999999999998" in cli("check-certificate", "none.json").out
    assert "assumes values for: mission_time" in cli("check-certificate", "zoulfaghari-2015").out


def test_names_are_checked_as_written(tmp_path):
    """Joining the accent to its letter would turn a name that no subsystem has into one that one has."""
    text = certificate("bridge").replace('"S1"', '"\\u00e9"').replace('["\\u00e9"', '["e\u0301"')
    (tmp_path / "accent.json").write_text(text, encoding="utf-8")
    assert "unknown name" in check_certificate(tmp_path / "accent.json").reason


def test_a_small_file_cannot_ask_for_a_long_check(monkeypatch):
    """Each table asks in a new order, and each order makes the diagram explode."""
    monkeypatch.setattr(caps, "CERTIFICATE_STEPS", 10_000)
    document, size = loaded("bridge"), 24
    part = document["instance"]["subsystem"][0]
    document["instance"]["subsystem"] = [part | {"name": str(i)} for i in range(size)]
    document["instance"]["paths"] = [[str(i), str(i + 1)] for i in range(0, size, 2)]
    apart = [*range(0, size, 2), *range(1, size, 2)]
    orders = [apart[:k][::-1] + apart[k:] for k in range(1, 12)]
    tables = [{"price": 0, "floors": [], "reference": [0.5] * size, "order": order} for order in orders]
    del document["design"]
    assert "more work than is allowed" in refusal(document | {"claim": {"status": "infeasible"}, "tables": tables})
