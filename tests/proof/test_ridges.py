"""Lemma 18: when two edges of a box of rates may stand for all of it."""

import math

import pytest

from arap_verify.proof.model import Model
from arap_verify.proof.search.curves import Curve, Piece
from arap_verify.proof.search.items import LOG_BITS
from arap_verify.proof.search.ridges import is_ridge
from tests.proof.oracle import instance, one

pytestmark = pytest.mark.usefixtures("precise")
BOTH_FREE = {"failure_rate": [0.1, 1], "repair_rate": [1, 10]}


def model_of(cost, component=BOTH_FREE):
    return Model(instance(one(component, count=[1, 1]), use={"cost": cost}, availability="steady-state"))


def costs_at_least(cost, least):
    """Whether that is shown of every rate, with leave to look at the edges alone."""
    level = int(least * 10**12)
    return Curve(model_of(cost), 0, 0).holds(Piece(-9 * 2**LOG_BITS, 0, level, level), 400, by_edges=True)


@pytest.mark.parametrize("ratio", [1.2, 4, 30, 80])
def test_the_two_edges_have_every_ratio_of_the_rates(ratio):
    cost = f"1 + mu / lambda / {ratio} + {ratio} * lambda / mu"
    assert is_ridge(model_of(cost), 0, 0)
    assert costs_at_least(cost, 2.99)
    assert not costs_at_least(cost, 3.01)


def test_a_use_that_is_no_ridge_is_bounded_off_the_edges_too():
    """It is 1.1 at the least of both rates, and at least 2 on the edges."""
    assert costs_at_least("lambda + mu", 1.09)
    assert not costs_at_least("lambda + mu", 1.11)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        ("mu^2 / lambda^2", True),
        ("mu^2 / (lambda * mu)", True),
        ("(lambda + mu + 2 * mu) / mu", True),
        ("mu^2 / sqrt(lambda)", False),
        ("mu^2 / lambda^0.5 / lambda^0.5", False),
        ("(mu + mu + 1) / mu", False),
        ("(1 + mu + mu) / mu", False),
        ("1 + mu + 1", False),
        ("mu^lambda / mu", False),
        ("exp(mu) / mu", False),
        ("2^mu", False),
        ("1 + exp(mu)", False),
        ("mu", False),
    ],
)
def test_a_ridge_is_unchanged_when_both_rates_are_scaled(cost, expected):
    def value(scale):
        names = {"lam": 0.3 * scale, "mu": 2 * scale, "exp": math.exp, "sqrt": math.sqrt}
        return eval(cost.replace("^", "**").replace("lambda", "lam"), names)

    assert (value(1) == pytest.approx(value(1.5))) == expected
    assert is_ridge(model_of(cost), 0, 0) == expected


def test_a_ridge_has_two_free_rates_and_a_use_that_depends_on_them():
    assert not is_ridge(model_of("r", BOTH_FREE | {"repair_rate": 2}), 0, 0)
    assert not is_ridge(model_of("3"), 0, 0)
