import pytest
from flint import arb, fmpq
from hypothesis import given, settings, strategies as st

from arap_verify.errors import InputError
from arap_verify.proof.arithmetic import Undefined
from arap_verify.proof.elementary import power
from arap_verify.proof.formula import NUMBERS, evaluate, names_in, substitute
from arap_verify.proof.formula_parser import parse_formula
from tests.proof import oracle

pytestmark = pytest.mark.usefixtures("precise")


def value(text):
    return substitute(parse_formula(text, "the formula"), {"pi": arb.pi()})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.4 + 0.2", (3, 5)),
        ("1 - 2 - 3", (-4, 1)),
        ("12 / 2 / 3 * 5", (10, 1)),
        ("2 + 3 * 4", (14, 1)),
        ("2^3^2", (512, 1)),
        ("2**3", (8, 1)),
        ("-2^2", (-4, 1)),
        ("(-2)^3", (-8, 1)),
        ("2^-1", (1, 2)),
        ("2^-1^2 * 3", (3, 2)),
        ("--3 + +2 - -1", (6, 1)),
        ("0^0", (1, 1)),
        ("0^0.5", (0, 1)),
        ("1^exp(1)", (1, 1)),
        ("sqrt(4) + sqrt(0.25)", (5, 2)),
        ("2.25^-1.5", (8, 27)),
        ("exp(0) + log(1) + tan(0)", (1, 1)),
        ("0 * exp(1) + exp(2) * 0", (0, 1)),
        (".5e1 + 5. + 1E-1", (101, 10)),
    ],
)
def test_a_rational_value_is_exact(text, expected):
    result = value(text)
    assert isinstance(result, fmpq)
    assert result == fmpq(*expected)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2)",
        "sqrt(4.5)",
        "sqrt(1.25)",
        "3^(1/3)",
        "exp(1)",
        "log(2)",
        "tan(1)",
        "1.1^5000",
        "(-1.1)^5001",
        "2^exp(1)",
    ],
)
def test_any_other_value_is_a_narrow_ball(text):
    result, expected = value(text), oracle.use({}, {"use": {"x": text}}, "x", {"reliability": 0.5}, 1)
    assert isinstance(result, arb)
    assert abs(oracle.number(result) - expected) <= oracle.number(result.rad()) < abs(expected) * 1e-30


@pytest.mark.parametrize(
    "text",
    [
        "1/0",
        "0^-1",
        "0^-0.5",
        "0^(exp(1) - exp(1))",
        "tan(2 * pi / 4)",
        "exp(9^9^9)",
        "tan(2^65000)",
        "log(0)",
        "log(-1)",
        "sqrt(-4)",
        "sqrt(-0.25)",
        "(-8)^(1/3)",
        "0 * log(0)",
        "log(-1)^0",
        "1/(exp(1) - exp(1))",
    ],
)
def test_what_is_undefined_has_no_value(text):
    with pytest.raises(Undefined):
        value(text)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 +",
        "(1",
        "1)",
        "1 2",
        "2n",
        "f(1)",
        "exp",
        "exp 1",
        "exp x",
        "a.b",
        "1 // 2",
        "1,5",
        "1e999",
        "1e" + "9" * 30,
        "٣",
        5,
    ],
)
def test_what_is_no_formula_is_refused(text):
    with pytest.raises(InputError, match="the formula"):
        parse_formula(text, "the formula")


def test_length_and_depth_are_limited():
    assert value("+".join("1" * 500)) == 500
    assert value("-" * 999 + "1") == -1
    assert value("(" * 32 + "1" + ")" * 32) == 1
    for text in ("1+" * 500 + "1", "(" * 33 + "1" + ")" * 33, "1^" * 400 + "1", "exp(" * 240):
        with pytest.raises(InputError, match="too many"):
            parse_formula(text, "the formula")


def test_a_tower_of_powers_does_not_fill_memory():
    assert value("9^9^9") > 10**100
    for text in ("1e300^3000", "1e300^1500.5", "1e400 * 1e400 * 1e400 * 1e400", "3^-1500 + 5^-1000", "2^1e-30"):
        assert isinstance(value(text), arb)
    with pytest.raises(Undefined):
        value("9^9^9^9^9")


PIECES = [*"+-*/^()", "**", "0", "2", "0.5", "x", "exp(", "log(", "sqrt(", "tan(", ")", " "]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map(" ".join) | st.text(max_size=8))
def test_any_text_is_refused_or_means_what_it_does_in_python(text):
    try:
        formula = parse_formula(text, "the formula")
        result = substitute(formula, {"x": fmpq(3)})
    except (InputError, Undefined):
        return
    if names_in(formula) <= {"x"} and text.isascii() and text.isprintable():
        expected = oracle.use({}, {"use": {"y": text.strip()}}, "y", {"reliability": 0.5, "x": 3}, 1)
        assert abs(oracle.number(result) - expected) <= 1e-25 * (1 + abs(expected))


def test_zero_to_a_power_that_may_be_zero_has_no_value():
    exponent = fmpq(1, 4) + fmpq(3, 2**130) - arb(0.25)
    assert exponent >= 0
    with pytest.raises(Undefined):
        power(fmpq(0), exponent)


@pytest.mark.parametrize("text", ["x^y", "2^(x - y)", "(x + 1)^(y * 3)", "(-x)^3 * y^0.5", "tan(x) / log(y) + exp(x)"])
def test_a_formula_with_names_left_open_has_the_same_value(text):
    formula = substitute(parse_formula(text, "the formula"), {})
    truth = oracle.use({}, {"use": {"z": text}}, "z", {"reliability": 0.5, "x": 0.3, "y": 5}, 1)
    result = evaluate(formula, {"x": fmpq(3, 10), "y": fmpq(5)}, NUMBERS)
    assert abs(oracle.number(result) / truth - 1) < 1e-30


def test_a_constant_that_is_not_finite_has_no_value():
    with pytest.raises(Undefined):
        evaluate(arb("nan"), {}, NUMBERS)
