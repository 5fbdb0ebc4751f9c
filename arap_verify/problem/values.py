"""Validation of the single values and ranges that an instance is made of."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion

LARGEST = 1e100


class Range(NamedTuple):
    """A closed range.

    Attributes:
        low, high: its ends. Equal ends pin the value.
    """

    low: float
    high: float


class CountRange(NamedTuple):
    """A range of counts.

    Attributes:
        low, high: the least and the most components.
    """

    low: int
    high: int


class Unstated(float):
    """A time that the instance doesn't give. It counts as 1, and is not written back."""


class UnstatedWord(str):
    """A word that the instance doesn't give, so that results can say that the default is in force."""


def normalise(record: object, **checks: Callable[[str, object], object]) -> None:
    """Replace fields of a frozen dataclass by their checked values."""
    for key, check in checks.items():
        object.__setattr__(record, key, check(key, getattr(record, key)))


def number(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{key} is {shown(value)}; write a number, with no quotes")
    if value != value or abs(value) == math.inf:
        raise InputError(f"{key} is {value}; write a finite number")
    if value != 0 and not 1 / LARGEST <= abs(value) <= LARGEST:  # type: ignore[operator]
        raise InputError(f"{key} is {shown(value)}; change units so that it lies between 1e-100 and 1e100")
    return float(value) + 0.0


def positive(key: str, value: object) -> float:
    if (result := number(key, value)) <= 0:
        raise InputError(f"{key} is {value}; it must be above 0")
    return result


def non_negative(key: str, value: object) -> float:
    if (result := number(key, value)) < 0:
        raise InputError(f"{key} is {value}; it must be 0 or more")
    return result


def non_positive(key: str, value: object) -> float:
    if (result := number(key, value)) > 0:
        raise InputError(f"{key} is {value}; it must be 0 or less, since a lower failure rate can't cost less")
    return result


def probability(key: str, value: object) -> float:
    if not 0 < (result := number(key, value)) < 1:
        raise InputError(f"{key} is {value}; it must be above 0 and below 1")
    return result


def between(low: float, high: float, key: str, value: object) -> float:
    if not low <= (result := number(key, value)) <= high:
        raise InputError(f"{key} is {value}; it must be from {low:g} to {high:g}")
    return result


def whole_count(key: str, value: object, least: int = 1) -> int:
    if not (result := number(key, value)).is_integer() or not least <= result <= caps.COUNT:
        raise InputError(f"{key} is {value}; it must be a whole number from {least} to the limit of {caps.COUNT:,}")
    return int(result)


def erlang_shape(key: str, value: object) -> int:
    if not (stages := number(key, value)).is_integer() or not 1 <= stages <= caps.SHAPE:
        raise InputError(f"{key} is {value}; it counts Erlang stages, so write a whole number from 1 to {caps.SHAPE}")
    return int(stages)


def switch_reliability(key: str, value: object) -> float:
    if not 0 < (chance := number(key, value)) <= 1:
        raise InputError(f"{key} is {value}; it is the switch's reliability, so it must be above 0 and at most 1")
    return chance


def beta_factor(key: str, value: object) -> float:
    if not 0 <= (share := number(key, value)) < 1:
        raise InputError(f"{key} is {value}; it is a share of the failure rate, so it must be 0 or more, and below 1")
    return share


def truth(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} is {shown(value)}; write true or false, with no quotes")
    return value


def one_of(words: Collection[str], key: str, value: object) -> str:
    if not isinstance(value, str) or value not in words:
        raise InputError(f"{key} is {shown(value)}; {suggestion(value, words)}")
    return value


def some_of(words: Collection[str], key: str, value: object) -> tuple[str, ...]:
    """One word or a list of them, put in the order of ``words``."""
    listed = value if isinstance(value, list | tuple) and value else [value]
    chosen = {one_of(words, key, word) for word in listed}
    return tuple(word for word in words if word in chosen)


def text(key: str, value: object, *, may_be_empty: bool = False) -> str:
    if not isinstance(value, str) or not (may_be_empty or value.strip()):
        raise InputError(f"{key} is {shown(value)}; write some text, in quotes")
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{key} is {shown(value)}, which is not valid Unicode; remove the lone surrogate")
    return value


def two_nodes(key: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f'{key} is {shown(value)}; write the two nodes at the ends of the link, as in ["a", "b"]')
    return _nodes(key, value)


def terminal_nodes(key: str, value: object) -> str | tuple[str, ...]:
    if isinstance(value, str) and value == "all":
        return "all"
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise InputError(f'{key} is {shown(value)}; write "all", or a list of two nodes or more, as in ["a", "b"]')
    return _nodes(key, value)


def _nodes(key: str, listed: list[object] | tuple[object, ...]) -> tuple[str, ...]:
    """A whole number is taken for the node's name."""
    nodes: dict[str, None] = {}
    for value in listed:
        is_number = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        if (node := str(text(f"a node of {key}", str(value) if is_number else value))) in nodes:
            raise InputError(f"{key} names {shown(node)} twice; name different nodes")
        nodes[node] = None
    return tuple(nodes)


def value_range(key: str, value: object, end: Callable[[str, object], float]) -> Range:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{key} is {shown(value)}; write a range as [low, high], with equal ends to pin a value")
    low, high = end(f"the low end of {key}", value[0]), end(f"the high end of {key}", value[1])
    if low > high:
        raise InputError(f"{key} is reversed; write [{value[1]}, {value[0]}], the low end first")
    return Range(low, high)


def count_range(key: str, value: object) -> CountRange:
    low, high = value_range(key, value, whole_count)
    return CountRange(int(low), int(high))


def count_or_range(key: str, value: object) -> CountRange:
    """In format 2, where a subsystem may be left out."""
    ends = value if isinstance(value, list | tuple) else (value, value)
    return CountRange(*map(int, value_range(key, ends, partial(whole_count, least=0))))


def number_or_range(key: str, value: object, end: Callable[[str, object], float]) -> float | Range:
    """A range with equal ends is its one value."""
    if not isinstance(value, list | tuple):
        return end(key, value)
    ends = value_range(key, value, end)
    return ends.low if ends.low == ends.high else ends
