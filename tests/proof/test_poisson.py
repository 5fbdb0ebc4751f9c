from types import SimpleNamespace

import pytest
from flint import arb, ctx

from arap_verify.proof import poisson
from arap_verify.proof.effort import Effort
from arap_verify.proof.poisson import poisson_tails
from tests.proof.oracle import mp, number


@pytest.mark.parametrize("bits", [10, 128])
@pytest.mark.parametrize(
    ("mean", "events"),
    [(2**-200, 3), (0.5, 1), (1, 1), (3, 4), (4, 4), (9, 2), (99.5, 100), (100.5, 100), (1000.125, 2000), (300, 50)],
)
def test_each_tail_is_in_its_ball(mean, events, bits):
    with ctx.workprec(bits):
        balls = poisson_tails(arb(mean), events, Effort(2_000))
    truths = mp.gammainc(events, mean, mp.inf, regularized=True), mp.gammainc(events, 0, mean, regularized=True)
    for ball, true in zip(balls, truths, strict=True):
        assert abs(number(ball) - true) <= number(ball.rad()) + true * 1e-80
        assert bits < 128 or ball.rel_accuracy_bits() > 105


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("mean", [50, 99.5, 100.5])
def test_a_sum_that_stops_early_still_holds_the_rest(mean, monkeypatch):
    monkeypatch.setattr(poisson, "ctx", SimpleNamespace(prec=1))
    ball = poisson_tails(arb(mean), 100, Effort())[1]
    assert abs(number(ball) - mp.gammainc(100, 0, mean, regularized=True)) <= number(ball.rad())
