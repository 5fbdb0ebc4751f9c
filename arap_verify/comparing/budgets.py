"""Budgets as they are typed: ``1000:4500:500``, ``150,175,200``, or a mix of the two."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from arap_verify import caps
from arap_verify.errors import InputError, located, shown
from arap_verify.problem import values

_FORMS = "write START:STOP:STEP, as in 1000:4500:500, or a list, as in 150,175,200"


def distinct_budgets(budgets: Iterable[float] | str) -> list[float]:
    """In rising order, each once."""
    if not isinstance(budgets, Iterable):
        raise InputError(f"budgets is {shown(budgets)}; give a list of them, such as [1000, 1500]")
    distinct: set[float] = set()
    for budget in parse_budgets(budgets) if isinstance(budgets, str) else budgets:
        distinct.add(values.non_negative("a budget", budget))
        caps.require_within(len(distinct), caps.BUDGETS, "budgets")
    if not distinct:
        raise InputError("there is no budget; give at least one, or none for the instance's own")
    return sorted(distinct)


def parse_budgets(text: str) -> list[float]:
    """A range includes its stop if a step lands on it. Steps are decimal, so 0.1:0.3:0.1 ends at exactly 0.3."""
    budgets: list[float] = []
    with located(f"budgets {shown(text)}"):
        for item in text.split(","):
            numbers = [_number(word.strip()) for word in item.split(":")]
            if len(numbers) not in (1, 3):
                raise InputError(f"{shown(item)} has {len(numbers)} parts; {_FORMS}")
            start, stop, step = numbers if len(numbers) == 3 else numbers * 3
            if stop < start:
                raise InputError(f"{shown(item)} stops before it starts; put the lower budget first")
            count = (stop - start) // step + 1
            caps.require_within(len(budgets) + count, caps.BUDGETS, "budgets")
            budgets += [float(start + k * step) for k in range(count)]
    return budgets


def _number(word: str) -> Fraction:
    if re.match(r"0\d", word):
        raise InputError(f"{shown(word)} looks like part of a larger number; a comma separates budgets, so write 1000")
    try:
        value = float(word)
    except ValueError:
        raise InputError(f"{shown(word)} is not a number; {_FORMS}") from None
    return Fraction(repr(values.positive("a budget or step", value)))
