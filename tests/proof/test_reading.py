import math
from decimal import Decimal

import pytest

from arap_verify.errors import InputError
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import exact, items, parse, record, whole, words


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
