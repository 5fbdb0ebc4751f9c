"""The algebras that bound a formula over a box, each by itself."""

import itertools

import pytest
from flint import arb, fmpq

from arap_verify.proof.arithmetic import Undefined
from arap_verify.proof.component import Life, read_component
from arap_verify.proof.effort import Effort
from arap_verify.proof.formula import evaluate, substitute
from arap_verify.proof.formula_parser import parse_formula
from arap_verify.proof.intervals import INTERVALS, hull
from arap_verify.proof.jets import JETS, rate_jets
from arap_verify.proof.posynomial import as_posynomial
from tests.proof import oracle
from tests.proof.oracle import mp, number

pytestmark = pytest.mark.usefixtures("precise")
REPAIRED = {"failure_rate": [0.1, 1], "repair_rate": [0.1, 1]}


def formula(text):
    return substitute(parse_formula(text, "a formula"), {})


@pytest.mark.parametrize(
    "text", ["r", "r * lambda + r^0 + mu", "tan(r) + r^2 + r^3", "exp(r * mu)", "log(r + lambda)", "(r + lambda)^-1.5"]
)
@pytest.mark.parametrize(
    ("row", "availability"),
    [({"failure_rate": [0.1, 1], "shape": 4}, "point"), (REPAIRED, "point"), (REPAIRED, "steady-state")],
)
def test_jets_at_a_point_are_the_derivatives(text, row, availability):
    component = read_component(row, fmpq(3), availability != "point", "a component")
    rates = dict(zip(component.axes, (fmpq(7, 10), fmpq(4, 10)), strict=False))
    balls = {name: arb(value) for name, value in Life(component, rates, Effort()).values().items()}
    data = {"mission_time": 3, "availability": availability, "use": {"x": text}}
    for axis in component.axes:

        def along(step, axis=axis):
            moved = [
                number(rates.get(own, 0)) * mp.exp(step * (own == axis)) for own in ("failure_rate", "repair_rate")
            ]
            return oracle.use(data, {}, "x", row, 1, moved)

        for order, ball in enumerate(evaluate(formula(text), rate_jets(component, balls, axis), JETS)):
            assert abs(number(ball) - mp.diff(along, 0, order)) < 1e-15


@pytest.mark.parametrize("text", ["sqrt(r)", "1 / r", "log(r)", "tan(r + 1.57)", "0 * (1 / r)"])
def test_jets_give_up_where_a_formula_may_not_be_smooth(text):
    with pytest.raises(Undefined):
        evaluate(formula(text), {"r": (arb(0, 0.1), arb(1), arb(0))}, JETS)


ENDS = [-5, -2, -1, -0.5, 0, 0.5, 1, 1.5, 2, 4, 5, 5.5, 8]
TEXTS = [
    "r + 1",
    "r + r",
    "r * r",
    "-2 * r",
    "r * (r + 9)",
    "(r + 9) * r",
    "r * (9 - r)",
    "(9 - r) * r",
    "(r - 9) * (-9 - r)",
    "(-9 - r) * (r + 9)",
    "(r + 9) * (-9 - r)",
    "r^2",
    "r^3",
    "r^-1",
    "r^-2",
    "sqrt(r)",
    "r^-0.5",
    "r^exp(1)",
    "exp(r)",
    "log(r)",
    "tan(r)",
]


@pytest.mark.parametrize("text", TEXTS)
def test_an_interval_holds_every_value_of_its_formula(text):
    tree, bounded = formula(text), 0
    for low, high in itertools.combinations(ENDS, 2):
        try:
            least, most = evaluate(tree, {"r": hull(low, high)}, INTERVALS)
        except Undefined:
            continue
        bounded += 1
        for step in range(21):
            point = fmpq(int(2 * low), 2) + fmpq(int(2 * (high - low)) * step, 40)
            if text != "sqrt(r)" or point >= 0:
                value = arb(substitute(tree, {"r": point}))
                assert not least > value
                assert not most < value
    assert bounded >= 15


def test_a_hull_holds_whole_balls():
    least, most = hull(arb(1, 0.5), arb(3, 0.25), fmpq(2))
    assert 0.49 < least <= 0.5
    assert 3.25 <= most < 3.26


@pytest.mark.parametrize(
    ("text", "row", "terms"),
    [
        ("(-6 / log(r))^2 - 1", {"failure_rate": [1, 2]}, [(4, -2, 0), (-1, 0, 0)]),
        ("(2 * mu^3 + lambda) * mu / lambda / 4", REPAIRED, [(fmpq(1, 2), -1, 4), (fmpq(1, 4), 0, 1)]),
        ("sqrt(4 * mu) + 0 * lambda", REPAIRED, [(2, 0, fmpq(1, 2)), (0, 1, 0)]),
        ("-log(r)", {"failure_rate": [1, 2]}, [(3, 1, 0)]),
        ("-log(r)", {"failure_rate": [1, 2], "shape": 2}, None),
        *((text, REPAIRED, None) for text in ("-log(r)", "r", "-lambda * mu", "-0.5 * mu", "-lambda", "exp(mu)")),
        *((text, REPAIRED, None) for text in ("mu - lambda", "sqrt(lambda + mu)", "2^mu", "*".join(["(1 + mu)"] * 99))),
    ],
)
def test_only_a_posynomial_is_taken_for_one(text, row, terms):
    assert as_posynomial(formula(text), read_component(row, fmpq(3), False, "a component")) == terms
