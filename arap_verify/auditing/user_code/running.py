"""Running code that isn't ours: whatever it raises, prints or returns becomes something to report."""

from __future__ import annotations

import linecache
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from arap_verify.auditing.points import Points

SECONDS = 20.0  # for one pass over the points. It is a choice: a slow function gets fewer, and the report says so
Values = dict[str, complex]
"""The numbers that a user's code gave at one design, each under the label that the report calls it by."""


class CodeFailure(Exception):
    """Their code gave no numbers. ``negative_base`` tells that it stopped at a negative number's fractional power."""

    def __init__(self, message: str, negative_base: bool = False) -> None:
        super().__init__(message if len(message) <= 400 else f"{message[:397]}...")
        self.negative_base = negative_base


Answer = Values | CodeFailure


@dataclass(frozen=True)
class Formulation:
    """A user's function or model. Each callable takes one design; ``variables`` writes it as their code gets it.

    ``in_reliabilities`` tells that the code takes r and not λ, so that a round r makes the plainer example.
    """

    values: Callable[[Points], Values]
    variables: Callable[[Points], dict[str, Any]]
    in_reliabilities: bool = False

    def answer(self, point: Points) -> Answer:
        try:
            with their_code():
                return self.values(point)
        except CodeFailure as failure:
            return failure.with_traceback(None)

    def answers(self, points: Points) -> list[Answer]:
        """At as many of the leading points as fit in ``SECONDS``, and at one at least."""
        deadline, answers = time.monotonic() + SECONDS, list[Answer]()
        while len(answers) < points.number and (not answers or time.monotonic() < deadline):
            answers.append(self.answer(points.take(len(answers))))
        return answers


@contextmanager
def their_code() -> Iterator[None]:
    """Turn any exception but Ctrl-C into CodeFailure that says where it was raised."""
    try:
        yield
    except (CodeFailure, KeyboardInterrupt):
        raise
    except BaseException as error:
        frames = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        file, line = frames[-1]
        theirs = [(name, at) for name, at in frames if not _is_library(name)]
        place = f" ({Path(theirs[-1][0]).name}, line {theirs[-1][1]})" if theirs else ""
        said = " ".join(str(error).split())
        # math.pow shares "math domain error" with log and sqrt, so the line of source has to tell them apart.
        power = "domain error" in said and "pow" in (linecache.getline(file, line) or "pow")
        negative_base = power or "complex" in said or ("invalid value" in said and "power" in said)
        raise CodeFailure(f"raised {type(error).__name__}{place}: {said}".rstrip(": "), negative_base) from None


def as_number(value: object) -> complex | None:
    """Any one number or truth value: a float, a NumPy scalar or array of one, a Decimal, an mpmath value."""
    single = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    try:
        return None if isinstance(single, str | bytes | np.ndarray) else complex(single)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None


@cache
def _is_library(file: str) -> bool:
    path = Path(file)
    ours = Path(__file__).parents[2]
    return path.name == "contextlib.py" or "site-packages" in path.parts or path.is_relative_to(ours)
