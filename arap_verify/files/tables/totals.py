"""Whether a figure sums up other figures, which is how a row of totals is known whatever it is called."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence

from arap_verify.files.printed import Printed

Aggregate = Callable[[Sequence[float]], float]

_ONLY_A_TOTAL = re.compile(
    r"(?:grand |sub[- ]?)?(?:totals?|sum)(?: (?:for|of) .+)?|.+ sub-?totals?|[Σ∑]", re.IGNORECASE
)
_HINTS_AT_A_TOTAL = re.compile(
    r"\b(?:(?:sub-?)?totals?|sum|overall|average|avg|mean|median)\b"
    r"|^(?:(?:whole|complete|entire) .*|system|all|min|max)$",
    re.IGNORECASE,
)
_SLACK = 1e-9  # relative, for what doubles lose in a sum


def mean(values: Sequence[float]) -> float:
    return math.fsum(values) / len(values)


def harmonic_sum(values: Sequence[float]) -> float:
    """The mean life of parts in series."""
    return 1 / math.fsum(1 / value for value in values) if all(value > 0 for value in values) else math.nan


def is_called_total(label: str) -> bool:
    """Whether it says that it is a total, and nothing else: "Subtotal", but not "Flow total"."""
    return len(label) < 100 and _ONLY_A_TOTAL.fullmatch(label.strip(" :*.")) is not None


def hints_at_total(label: str) -> bool:
    return is_called_total(label) or (len(label) < 100 and _HINTS_AT_A_TOTAL.search(label.strip(" :*")) is not None)


def matching_digits(figure: Printed, values: Sequence[float], aggregates: Iterable[Aggregate]) -> int:
    """How many significant digits ``figure`` has, if it is one of the aggregates as rounded; otherwise 0.

    The more there are, the less likely it is that they match by chance.
    """
    for aggregate in aggregates:
        result = aggregate(values) if values else math.nan
        if abs(result - float(figure)) <= float(figure.unit) / 2 + abs(result) * _SLACK:
            return len(figure.value.normalize().as_tuple().digits) if figure.value else 0
    return 0
