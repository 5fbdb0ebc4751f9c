"""Numbers keep their printed digits in every form, and no doubtful one is guessed."""

from decimal import Decimal

import pytest
from hypothesis import given, strategies as st

from arap_verify.errors import InputError
from arap_verify.files.cells import Faulty
from arap_verify.files.numbers import Notation, split_vector
from arap_verify.files.tables.cell_formats import shown_number


def read(text, *neighbours):
    printed = Notation(lambda: neighbours).printed(text)
    return printed.value, printed.unit


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("0.5950", "0.595", "1e-4"),
        ("1000", "1000", "1"),
        ("1.000", "1", "1e-3"),
        (".5", "0.5", "0.1"),
        ("5.", "5", "1"),
        ("+3", "3", "1"),
        ("6.819e-004", "0.0006819", "1e-7"),
        ("6,819E-04", "0.0006819", "1e-7"),
        ("1.5D-3", "0.0015", "1e-4"),
        ("2.33×10^-5", "0.0000233", "1e-7"),
        ("2.33 x 10^(-5)", "0.0000233", "1e-7"),
        ("2.33·10⁻⁵", "0.0000233", "1e-7"),
        ("2.33×10−5", "0.0000233", "1e-7"),
        ("2.33*10**-5", "0.0000233", "1e-7"),
        (r"$2.33\times10^{-5}$", "0.0000233", "1e-7"),
        ("2×10³", "2000", "1000"),
        ("10^-5", "0.00001", "1e-5"),
        ("−0.8", "-0.8", "0.1"),
        ("–0.8", "-0.8", "0.1"),
        ("99.870%", "0.9987", "1e-5"),
        ("99,875 %", "0.99875", "1e-5"),
        ("0,998", "0.998", "1e-3"),
        ("０．９９", "0.99", "0.01"),
        ("1,234.5", "1234.5", "0.1"),
        ("1.234,5", "1234.5", "0.1"),
        ("1,000,000", "1000000", "1"),
        ("1\u202f000", "1000", "1"),
        ("1'000.5", "1000.5", "0.1"),
        ("0.999 954 67", "0.99995467", "1e-8"),
        ("0." + "9" * 60 + "%", "0.00" + "9" * 60, "1e-62"),
    ],
)
def test_value_and_last_digit(text, value, unit):
    assert read(text) == (Decimal(value), Decimal(unit))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "1_000",
        "0x10",
        "1/2",
        "½",
        "2²",
        "0.99¹",
        "0.99*",
        "2.33×105",
        "1.2.3",
        "1,23,4",
        "3 2",
        "~0.9",
    ],
)
def test_not_numbers(text):
    with pytest.raises(InputError, match="is not a number"):
        read(text)


@pytest.mark.parametrize("text", ["1e301", "1e-301", "0e-999", "1e" + "9" * 50, "9" * 201])
def test_limits_of_a_number(text):
    with pytest.raises(InputError, match="the limit is"):
        read(text)


@pytest.mark.parametrize(
    ("text", "neighbours", "value"),
    [
        ("1,500", ["0,99"], "1.5"),
        ("1,500", ["2,000.5"], "1500"),
        ("1.500", [], "1.5"),
        ("1.500", ["0.99", "[2,10]"], "1.5"),
        ("1.500", ["2.000,5"], "1500"),
    ],
)
def test_the_table_settles_a_separator(text, neighbours, value):
    assert read(text, *neighbours)[0] == Decimal(value)


@pytest.mark.parametrize(
    ("text", "neighbours"),
    [
        ("1,000", []),
        ("1,000", ["0.99"]),
        ("1,000", ["0.9", "0,9"]),
        ("1.000", ["0,99"]),
        ("1.000", ["0,9", "6.8e-4"]),
        ("1.000", ["(0,5; 0,6)"]),
    ],
)
def test_an_unsettled_separator_gets_both_readings(text, neighbours):
    with pytest.raises(InputError, match=r"ambiguous: it may be 1000 or 1\.000; write 1000 for the first, or 1 for"):
        read(text, *neighbours)


@given(st.floats(min_value=1e-200, max_value=1e200), st.integers(0, 17), st.sampled_from("ef"))
def test_any_printed_number_lies_within_half_a_unit(number, digits, style):
    text = f"{number if style == 'e' else number % 1e6:.{digits}{style}}"
    value, unit = read(text)
    assert value == Decimal(text)
    assert unit == Decimal((0, (1,), Decimal(text).as_tuple().exponent))


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        *((text, [1, 5]) for text in ["[1, 5]", "[1,5]", "(1; 5)", "1:5", "1-5", "1 – 5", "1..5", "1 to 5", "1, 5"]),
        ("4e-4-2e-3", [4e-4, 2e-3]),
        ("4×10^-4 - 2×10^-3", [4e-4, 2e-3]),
        ("[0,5; 0,9]", [0.5, 0.9]),
        ("[0,5, 0,9]", [0.5, 0.9]),
        ("50%:99%", [0.5, 0.99]),
        ("[1,500]", [1, 500]),
        ("2e-3", [2e-3, 2e-3]),
    ],
)
def test_ranges(text, ends):
    assert Notation().ends(text) == ends


@pytest.mark.parametrize("text", ["1:2:3", "[1]", "1-", "[0,5,9]", "low:high"])
def test_not_ranges(text):
    with pytest.raises(InputError, match="is not a range"):
        Notation().ends(text)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("(3, 2, 2)", ["3", "2", "2"]),
        ("[3,2, 2]", ["3", "2", "2"]),
        ("3 2\n2", ["3", "2", "2"]),
        ("(0.5,0.6,-)", ["0.5", "0.6", "-"]),
        ("(0,5; 0,6; 0,7)", ["0,5", "0,6", "0,7"]),
        ("0,5 0,6 0,7", ["0,5", "0,6", "0,7"]),
        ("2 × 10^-5 3 × 10^-5 99 %", ["2×10^-5", "3×10^-5", "99%"]),
    ],
)
def test_vectors(text, items):
    assert split_vector(text, {3}) == items


def test_counts_may_be_parted_by_dashes():
    assert split_vector("3-2-2", {3}, whole=True) == ["3", "2", "2"]


def test_decimal_commas_are_not_split_to_make_up_the_size():
    assert split_vector("(0,5, 0,6)", {4}) == ["0,5", "0,6"]


@pytest.mark.parametrize(
    ("stored", "code", "text"),
    [
        ("0.998754291", "General", "0.998754291"),
        ("0.30000000000000004", "General", "0.3"),
        ("0.998754291", "0.0000", "0.9988"),
        ("0.595", "0.0000", "0.5950"),
        ("0.595", "0.00", "0.60"),
        ("0.5", "0.0###", "0.5"),
        ("0.998754291", "0.00%", "99.88%"),
        ("99.875", '0.00"%"', "99.88%"),
        ("0.0006819", "0.00E+00", "6.82e-4"),
        ("0.0006819", "##0.0E+0", "681.9e-6"),
        ("0.00099999", "0.0E+00", "10.0e-4"),
        ("1234.5", "#,##0", "1235"),
        ("1234.5", '[$€-407] #,##0.00 "each day"', "1234.50"),
        ("-0.84", "0.00;[Red](0.0)", "-0.8"),
        ("0.5", "# ?/?", "0.5"),
        ("1234.5", "#,##0,", "1234.5"),
    ],
)
def test_the_digits_that_a_cell_shows(stored, code, text):
    cell = shown_number(stored, code)
    assert (cell, cell.stored) == (text, stored)


@pytest.mark.parametrize("code", ["d-mmm", "yyyy-mm-dd", "h:mm", "[$-409]mmm-yy"])
def test_a_date_is_no_number(code):
    assert isinstance(shown_number("45296", code), Faulty)


@pytest.mark.parametrize(
    ("stored", "code", "number", "unit", "divisor"),
    [
        ("2", '0.0" years"', "2", "years", 1),
        ("2", r"0\ \k\g", "2", "kg", 1),
        ("2", 'General" FIT"', "2", "FIT", 1),
        ("900", '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "900", "$", 1),
        ("900", "#,##0 [$€-407]", "900", "€", 1),
        ("350000", '$#,##0,"k"', "350000", "$k", 1000),
        ("0.1875", "[h]:mm", "4.5", "hours", 1),
        ("99.5", '0.0"%"', "99.5", "%", 1),
        ("0.995", "0.0%", "0.995", "", 1),
    ],
)
def test_the_unit_that_a_cell_shows(stored, code, number, unit, divisor):
    cell = shown_number(stored, code)
    assert (cell.stored, cell.unit, cell.divisor) == (number, unit, divisor)
