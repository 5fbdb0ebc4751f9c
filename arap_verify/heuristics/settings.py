"""The paper's population and generations, and the checks that every heuristic's settings share."""

from __future__ import annotations

import numbers
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.problem import values

if TYPE_CHECKING:
    import numpy as np

    from arap_verify.heuristics.record import Record

POPULATION, GENERATIONS = 100, 500
LARGEST_SEED = 2**128


class SelfStopping(ABC):
    """The GA and IPSO: they need no evaluation budget, and are safe to run on threads."""

    @abstractmethod
    def search(self, record: Record, rng: np.random.Generator) -> None: ...


def whole(key: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise InputError(f"{key} is {shown(value)}; it must be a whole number from {low:,} to {high:,}")
    return int(value)


def population(key: str, value: object) -> int:
    return whole(key, value, 2, caps.POPULATION)


def chance(key: str, value: object) -> float:
    return values.between(0, 1, key, value)
