"""Forgeries of the step "ordered", and of the switches "fine" and "edges"."""

import itertools
import json
import random

import pytest

from arap_verify import InputError
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.prover import Prover
from arap_verify.proof.search.ridges import is_ridge
from arap_verify.proof.search.symmetry import are_interchangeable
from tests.places import DATA

SPACE = {"order": [0, 1, 2], "merges": [], "refinements": []}


@pytest.fixture(autouse=True)
def _in_balls():
    with precision():
        yield


def three(part=None, last=None, **keys):
    part = part or {"reliability": 0.9, "cost": 1}
    parts = {"A": part, "B": part, "C": part | (last or {})}
    rows = [{"name": name, "count": [1, 2], "component": [own]} for name, own in parts.items()]
    return {"format": 2, "name": "three", "limits": {"cost": 40}, "subsystem": rows, **keys}


def closes(instance, tree, version=3):
    """With the claim that there is no design at all."""
    model = Model(instance)
    Prover(model, SPACE, version).prove(tree, model.capacities, None)


@pytest.mark.parametrize("seed", range(40))
def test_blocks_are_interchangeable_exactly_where_the_truth_table_is_symmetric(seed):
    stream, names = random.Random(seed), "ABCDE"
    paths = [stream.sample(names, stream.randint(1, 3)) for _ in range(stream.randint(1, 5))]
    rows = [{"name": name, "count": [1, 1], "component": [{"reliability": 0.9, "cost": 1}]} for name in names]
    model = Model(three(paths=paths) | {"subsystem": rows})
    space = Prover(model, SPACE | {"order": stream.sample(range(5), 5)}).space
    states = [set(up) for size in range(6) for up in itertools.combinations(names, size)]
    for i, j in itertools.combinations(range(5), 2):
        pair = {names[i], names[j]}
        swapped = [(up, up ^ pair) for up in states if len(up & pair) == 1]
        expected = all(any(map(a.issuperset, paths)) == any(map(b.issuperset, paths)) for a, b in swapped)
        assert are_interchangeable(space, i, j) == expected


RANGED = {"failure_rate": [0.01, 0.1], "cost": 0}


@pytest.mark.parametrize(
    "instance",
    [
        three(last={"reliability": 0.91}),
        three(last={"cost": 2}),
        three(structure="series(parallel(A, B), C)"),
        three(structure="series(A, B)"),
        # The two have the same best chance and the same least cost, so only the rest of their curves differ.
        three(RANGED, {"cost": 1}, use={"cost": "1 + cost * 0 + 0 * lambda"}),
    ],
)
def test_blocks_that_differ_may_not_be_ordered(instance):
    with pytest.raises(Rejected, match="not shown to be closed"):
        closes(instance, [["ordered", [0, 1]], ["end"]])
    with pytest.raises(Rejected, match="interchangeable"):
        closes(instance, [["ordered", [0, 1, 2]], ["end"]])


def test_only_one_order_may_be_assumed():
    with pytest.raises(Rejected, match="rising order"):
        closes(three(), [["ordered", [1, 0]], ["end"]])
    with pytest.raises(InputError, match="unknown kind"):
        closes(three(), [["ordered", [0, 1]], ["end"]], version=2)


@pytest.mark.parametrize(("first", "last", "is_closed"), [(1, 1, False), (2, 2, False), (2, 1, False), (1, 2, True)])
def test_ordering_closes_only_the_choices_that_are_out_of_order(first, last, is_closed):
    """The walk goes down the first side of two splits, which pin the counts of A and C."""

    def pin(block, count):
        return ["split", block, 0, 10**13] if count == 1 else ["split", block, "log_down", -3 * 2**50]

    tree = [pin(0, first), pin(2, last), ["ordered", [0, 1, 2]], ["end"]]
    with pytest.raises(Rejected, match="still open" if is_closed else "not shown to be closed"):
        closes(three(), tree)


@pytest.mark.parametrize(
    ("cost", "steady", "expected"),
    [
        ("n / (1 - r)", False, True),
        ("mu / lambda + tan(r)", True, True),
        ("exp(sqrt(mu) * (lambda + mu)^-0.5)", True, True),
        ("mu / lambda", False, False),
        ("r + lambda", True, False),
        ("mu^2 / lambda", True, False),
        ("(mu + 1) / lambda", True, False),
        ("exp(mu) / lambda", True, False),
        ("log(mu) / log(lambda)", True, False),
        ("mu^r / lambda", True, False),
        ("r^mu", True, False),
    ],
)
def test_a_ridge_is_a_use_that_depends_on_r_alone(cost, steady, expected):
    part = {"failure_rate": [0.01, 0.1], "repair_rate": [0.2, 0.9]}
    instance = three(part, use={"cost": cost}, availability="steady-state" if steady else "point")
    assert is_ridge(Model(instance), 0, 0) == expected


def stored(name):
    return json.loads((DATA / "stored" / f"v3-{name}.cert.json").read_text(encoding="utf-8"))


def reason(document):
    return check_certificate_text(json.dumps(document)).reason


@pytest.mark.parametrize("name", ["fine", "edges", "ordered"])
def test_the_stored_samples_pass_and_need_version_3(name):
    assert reason(stored(name)) == ""
    with pytest.raises(InputError, match="unknown"):
        reason(stored(name) | {"version": 2})


def test_fine_units_do_not_exclude_a_design_that_meets_the_limit_exactly():
    document = stored("fine")
    text = json.dumps(document).replace('"weight": 2.0}', '"weight": 2.0000000000000001}')
    assert "not shown to be closed" in check_certificate_text(text).reason


@pytest.mark.parametrize("factor", ["0.999", "(1 - 1e-3 * mu^0.01)"])
def test_edges_do_not_hide_cheaper_rates(factor):
    document = stored("edges")
    document["instance"]["use"]["cost"] += f" * {factor}"
    assert "under its curve" in reason(document)
