"""Strict reading of a certificate's JSON. Every number is the exact decimal that is written, never a double."""

from __future__ import annotations

import json
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from flint import fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown

_DIGITS, _EXPONENT = 100, 400  # room for any double, and too little for a number that is slow to work with
LARGEST_WHOLE = 10**250  # above any use in units, and any logarithm in whole numbers


class Rejected(Exception):
    """The certificate is well formed, and does not prove its claim."""


def require(holds: bool, otherwise: str) -> None:
    """A comparison of balls is True only where it is certain, so doubt and NaN both reject."""
    if not holds:
        raise Rejected(otherwise)


def parse(text: str) -> object:
    caps.require_within(len(text), caps.FILE_BYTES, "characters")
    caps.require_within(sum(map(text.count, ",[{")), caps.CERTIFICATE_VALUES, "values")
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=_not_a_number, object_pairs_hook=_unique)
    except RecursionError:
        raise InputError("it is nested far deeper than any certificate") from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"it is damaged or cut off: {str(error)[:200]}") from None


def record(value: object, place: str, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object with the keys {', '.join(required)}")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(f"{place} has the unknown key {shown(key)}")
    for key in required:
        if key not in value:
            raise InputError(f"{place} lacks the key {key!r}")
    return value


def items(value: object, place: str, least: int = 0, most: int = caps.CERTIFICATE_VALUES) -> list[Any]:
    if not isinstance(value, list) or not least <= len(value) <= most:
        raise InputError(f"{place} must be a list of {least}{'' if least == most else f' to {most:,}'} entries")
    return value


def whole(value: object, place: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
        raise InputError(f"{place} must be a whole number from {low} to {high}, with no decimal point")
    return value


def permutation(value: object, place: str, size: int) -> list[int]:
    """Each of the numbers from 0 to below ``size``, once."""
    numbers = [whole(number, place, 0, size - 1) for number in items(value, place, size, size)]
    require(len(set(numbers)) == size, f"{place} does not list each block once")
    return numbers


def truth(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{place} must be true or false")
    return value


def exact(value: object, place: str) -> fmpq:
    """A float, which only a caller in Python can pass, stands for its shortest decimal."""
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        raise InputError(f"{place} is {shown(value)}; it must be a number")
    number = Decimal(repr(value) if isinstance(value, float) else value)
    if not number.is_finite() or len(number.as_tuple().digits) > _DIGITS or abs(number.adjusted()) > _EXPONENT:
        raise InputError(f"{place} must be finite, with at most {_DIGITS} digits and an exponent within ±{_EXPONENT}")
    return fmpq(*number.as_integer_ratio())


def words(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place} must be text")
    return value


def non_negative(value: object, place: str) -> fmpq:
    require((number := exact(value, place)) >= 0, f"{place} is negative")
    return number


def positive(value: object, place: str) -> fmpq:
    require((number := exact(value, place)) > 0, f"{place} is not above 0")
    return number


def _not_a_number(word: str) -> None:
    raise InputError(f"{word} is not a number")


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(result := dict(pairs)) < len(pairs):
        raise InputError("an object gives the same key twice")
    return result
