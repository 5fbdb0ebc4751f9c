"""Each rounding of the checker's arithmetic goes the safe way."""

import math

import pytest
from flint import arb, ctx, fmpq

from arap_verify.proof.arithmetic import Undefined, accurately, add, double_below, multiply, rational_below, total
from arap_verify.proof.effort import Effort
from arap_verify.proof.elementary import angle, exp, log, log_complement, power, tan
from arap_verify.proof.reading import Rejected
from arap_verify.proof.units import in_units, left_of
from tests.proof.oracle import holds, mp, number

pytestmark = pytest.mark.usefixtures("precise")


@pytest.mark.parametrize("middle", [0.75, -0.75, 3 * 2.0**70, 2.0**-900])
def test_a_ball_is_rounded_to_its_low_end(middle):
    ball = arb(middle, abs(middle) / 4)
    low = number(ball) - number(ball.rad())
    assert number(rational_below(ball, Effort())) == low
    assert low - abs(low) * 1e-15 < mp.mpf(double_below(ball)) <= low


@pytest.mark.parametrize("value", [fmpq(1, 10), fmpq(-1, 3), fmpq(1, 10**400), fmpq(-1, 10**400), 1 - fmpq(1, 10**30)])
def test_the_double_below_is_below_where_the_nearest_is_above(value):
    assert fmpq(*double_below(arb(value)).as_integer_ratio()) <= value
    assert rational_below(value, Effort()) == value


@pytest.mark.parametrize("places", [0, 30, 500])
def test_bits_are_added_until_a_difference_has_its_digits(places):
    small = fmpq(1, 3 * 2**places)
    value = accurately(lambda: (1 + arb(small)) - 1, 1, Effort())
    assert holds(value, number(small))
    assert value.rel_accuracy_bits() >= 104
    assert ctx.prec == 128


@pytest.mark.parametrize("value", [arb(0), arb(-0.5), arb(1, 0.25), arb(math.nan)])
def test_what_is_not_accurately_positive_is_rejected(value):
    with pytest.raises(Rejected, match="accurately"):
        accurately(lambda: value, 1, Effort())


@pytest.mark.parametrize("v", [-300, -1.5, -1, -0.5, -(2.0**-300)])
def test_the_log_of_a_complement_keeps_its_digits(v):
    value = log_complement(arb(v))
    with mp.workdps(300):
        assert holds(value, mp.log(1 - mp.exp(v)))
    assert value.rel_accuracy_bits() > 110


@pytest.mark.parametrize(("ours", "theirs"), [(exp, mp.exp), (log, mp.log), (tan, mp.tan)])
def test_each_function_holds_its_value(ours, theirs):
    for value in (fmpq(1), fmpq(2), fmpq(1, 3), *([] if ours is log else [fmpq(0), fmpq(-1)])):
        assert holds(ours(value), theirs(number(value)))


def test_each_power_of_small_fractions_holds_its_value_or_is_undefined():
    bases = [fmpq(top, bottom) for top in (-8, -1, 1, 2, 4, 27) for bottom in (1, 4, 8)]
    for base in bases:
        for exponent in (fmpq(top, bottom) for top in (-2, -1, 0, 1, 3) for bottom in (1, 2, 3)):
            if base > 0 or exponent.q == 1:
                assert holds(power(base, exponent), number(base) ** number(exponent))
            else:
                with pytest.raises(Undefined):
                    power(base, exponent)


def test_sums_and_products_are_exact_or_finite():
    assert (total([]), total([fmpq(1, 3), fmpq(1, 6)]), multiply(fmpq(-1), fmpq(3))) == (0, fmpq(1, 2), -3)
    for operation in (add, multiply):
        with pytest.raises(Undefined):
            operation(arb(math.inf), fmpq(1))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_angle_must_be_below_2_to_the_64(sign):
    assert angle(arb(sign * (2**64 - 1))) == sign * (2**64 - 1)
    with pytest.raises(Undefined):
        angle(arb(sign * 2**64))


@pytest.mark.parametrize("bits", [8, 53, 128])
def test_units_are_never_above_any_value_of_a_ball(bits):
    for middle in (fmpq(10**k + 1, sign * 3) for k in (0, 2, 5, 20, 60, 199) for sign in (1, -1)):
        ball = arb(middle)
        with ctx.workprec(bits):
            assert in_units(ball, fmpq(7)) <= 7 * middle


def test_what_is_left_of_each_capacity():
    assert (left_of((5, 1), [(1, 2), (3, 4)]), left_of((5, 1), [])) == ((1, -5), (5, 1))


def test_a_rational_stays_exact_up_to_4000_bits():
    """A front is complete only by its exact uses, so where they end is part of what a certificate means."""
    for value in (add(fmpq(2**3999), fmpq(1)), power(fmpq(-2), fmpq(2000)), power(fmpq(27), fmpq(800, 3))):
        assert isinstance(value, fmpq)
    for value in (add(fmpq(2**4000), fmpq(1)), power(fmpq(2), fmpq(2001)), power(fmpq(27), fmpq(802, 3))):
        assert isinstance(value, arb)
