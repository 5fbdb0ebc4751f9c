import math
from decimal import Decimal

import pytest

from arap_verify.errors import InputError
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import Rejected, exact, items, non_negative, parse, permutation, record, whole, words


@pytest.mark.parametrize(
    ("read", "value", "more"),
    [
        (record, {}, (["a"],)),
        (record, ["a"], (["a"],)),
        *((items, value, ()) for value in ("ab", {})),
        *((whole, value, (0, 3)) for value in (True, Decimal("1.5"), "1", -1, 4)),
        *((exact, value, ()) for value in (True, "1", None, math.inf, math.nan, Decimal("1e401"), 10**100)),
        (words, 1, ()),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused_with_its_place(read, value, more):
    with pytest.raises(InputError, match="here"):
        read(value, "here", *more)


def test_the_largest_numbers_are_read_exactly():
    assert (exact(10**100 - 1, "here"), exact(Decimal("1e400"), "here")) == (10**100 - 1, 10**400)


def test_a_key_may_not_be_given_twice():
    with pytest.raises(InputError, match="twice"):
        parse('{"bound": 1, "bound": 0}')


def test_work_stops_when_the_allowance_is_passed():
    effort = Effort(10)
    effort.spend(10)
    with pytest.raises(InputError, match="more work"):
        effort.spend(0.5)


def test_a_number_is_the_decimal_that_is_written():
    assert exact(parse("0.30000000000000000001"), "here") * 10**20 == 3 * 10**19 + 1
    assert (exact(0.1, "here") * 10, non_negative(0, "here"), items([], "here")) == (1, 0, [])
    with pytest.raises(InputError, match="NaN"):
        parse("[NaN]")


@pytest.mark.parametrize("value", [[0, 1], [0, 1, 1], [0, 1, 3], [-1, 0, 1], [0, 1, 2, 2]])
def test_a_permutation_has_each_number_once(value):
    assert permutation([2, 0, 1], "here", 3) == [2, 0, 1]
    with pytest.raises((InputError, Rejected), match="here"):
        permutation(value, "here", 3)


def test_subjects_are_noted_only_when_asked_for():
    effort = Effort()
    effort.note("first")
    effort.subjects = []
    effort.note("second")
    assert effort.subjects == ["second"]
