"""The grammar of units, and what prose says in it."""

from fractions import Fraction
from itertools import product

import pytest

from arap_verify.files.tables.statements import footnote_of, mark_on, statements_in
from arap_verify.files.tables.units import HOURS, PER_HOUR, figure_and_unit, unit_of

MILLIONS = ["10^6", "10⁶", "10**6", "1e6", "1E+06", "million", "1,000,000", "1 000 000", "1000000", "10^(6)"]
MILLIONTHS = ["10^-6", "10⁻⁶", "1E-6", "E-06", "10-6", "1.0E-06", "10−6", "ppm"]
TIMES = {"h": 1, "hrs": 1, "Hours": 1, "operating hours": 1, "d": 24, "yr": 8760, "years": 8760, "min": Fraction(1, 60)}


def test_any_scale_goes_with_any_time_on_either_side_of_per():
    for (time, hours), per, events in product(TIMES.items(), ["/", " per "], ["", "1", "failures"]):
        for scale in MILLIONS:
            assert unit_of(f"{events}{per}{scale} {time}").factor_to(PER_HOUR) == Fraction(1, 10**6) / hours
            assert unit_of(f"{scale} {time}").factor_to(HOURS) == 10**6 * hours
        for scale, sign in product(MILLIONTHS, ["", "×", "x "]):
            assert unit_of(f"{sign}{scale}{per}{time}").factor_to(PER_HOUR) == Fraction(1, 10**6) / hours


@pytest.mark.parametrize(
    ("text", "other", "factor"),
    [
        *((text, "$", 1000) for text in ["k$", "$k", "$000", "$'000", "kUSD", "thousands of dollars", "1000 USD"]),
        *((text, "EUR", 10**6) for text in ["M€", "€m", "EUR million", "Mio. €", "MEUR", "€ ×10^6"]),
        *((text, "$", 1) for text in ["US$", "$/unit", "USD each", "in dollars per item", "US dollars"]),
        *((text, "1/h", Fraction(1, 10**6)) for text in ["FPMH", "10⁻⁶ h⁻¹", "f/Mh", "10^-6 h^-1", "10-6 h-1"]),
        ("%/1000 h", "1/h", Fraction(1, 10**5)),
        ("FIT", "1/h", Fraction(1, 10**9)),
        ("% p.a.", "per year", Fraction(1, 100)),
        ("1/a", "per year", 1),
        ("khrs", "days", Fraction(1000, 24)),
        ("t", "kg", 1000),
        ("lbs", "g", Fraction("453.59237")),
        ("kW", "W", 1000),
        ("m³", "litres", 1000),
        ("k$/yr", "$ per year", 1000),
        ("$", "€", None),
        ("$/yr", "$", None),
        ("$ per pair", "$", None),
        ("tons", "t", None),
        ("per demand", "1/h", None),
    ],
)
def test_conversions(text, other, factor):
    assert unit_of(text).factor_to(unit_of(other)) == factor


@pytest.mark.parametrize(
    "text", ["per 106 h", "ms", "furlongs", "h/", "kg h", "", "in", "per 10^-6 h", "min running", "7"]
)
def test_what_is_no_unit(text):
    assert unit_of(text) is None


@pytest.mark.parametrize(
    ("cell", "figure", "unit"),
    [
        ("$4,000", "4,000", "$"),
        ("€1.2M", "1.2", "€ M"),
        ("40k", "40", "k"),
        ("EUR 900", "900", "EUR"),
        ("900 EUR/unit", "900", "EUR/unit"),
        ("2e-5/h", "2e-5", "/h"),
        ("2.5×10⁻⁵ 1/h", "2.5×10⁻⁵", "1/h"),
        ("3 per 1000 h", "3", "per 1000 h"),
        ("1 to 5 years", "1 to 5", "years"),
        ("4 m2", "4", "m2"),
        ("0.5 %/yr", "0.5", "%/yr"),
        *((cell, cell, None) for cell in ["99.5%", "1.2×10^-5", "1 000", "2oo3", "P100", "2 x 50%", "5 x 1000"]),
    ],
)
def test_a_unit_beside_a_number(cell, figure, unit):
    found = figure_and_unit(cell)
    assert (found[0], found[1] and found[1].text) == (figure, unit)


def said(text):
    subjects = {"mtbf": "mttf", "mttr": "mttr", "costs": "cost", "price": "cost", "failure rates": "rate"}
    found = statements_in(text, lambda phrase: subjects.get(phrase.lower()))
    return [(" ".join(s.subjects), s.figure or s.unit.text, s.plain) for s in found]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Failure rates in FIT", [("rate", "FIT", True)]),
        ("failures per million hours", [("", "failures per million hours", True)]),
        ("MTBF in years, MTTR in hours", [("mttf", "years", True), ("mttr", "hours", True)]),
        ("MTBF in years and MTTR in days.", [("mttf", "years", True), ("mttr", "days", True)]),
        ("Table 2. Parts list (MTBF and MTTR are given in days)", [("mttf mttr", "days", True)]),
        ("Station B; all costs in thousands of euros", [("cost", "thousands of euros", True)]),
        ("Costs (k$)", [("cost", "k$", True)]),
        ("hours for MTTR", [("mttr", "hours", True)]),
        ("MTBF was originally in years", [("mttf", "years", False)]),
        ("price per pair", [("cost", "per pair", True)]),
        ("MTBF in Jahren", [("mttf", "jahren", False)]),
        ("MTBF revised to 30000 h", [("mttf", "30000", False)]),
        ("inspected twice per year", [("", "per year", False)]),
        *((text, []) for text in ["lead time 6 weeks", "a good fit", "the vendor's second offer", "10-year warranty"]),
        ("MTTR includes 2 h of travel", []),
    ],
)
def test_what_prose_says(text, expected):
    assert said(text) == expected


def test_a_footnote_is_tied_to_its_mark():
    assert [mark_on(cell) for cell in ("MTBF*", "MTBF¹ (h)", "4000^a", "Cost (2)", "MTBF (h)")] == [
        *(("MTBF", "*"), ("MTBF (h)", "1"), ("4000", "a"), ("Cost", "2"), ("MTBF (h)", ""))
    ]
    assert [footnote_of(text)[0] for text in ("* in FIT", "¹in FIT", "a) in FIT", "Note 2: in FIT", "a note")] == [
        *("*", "1", "a", "2", "")
    ]
