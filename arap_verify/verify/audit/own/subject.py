"""Running code that isn't ours: whatever it raises, prints or returns becomes something to report."""

from __future__ import annotations

import linecache
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from arap_verify.errors import shown
from arap_verify.verify.audit.points import Points

FIGURES = ("availability", "unavailability", "cost", "weight", "volume")
Figures = dict[str, complex]


class Trouble(Exception):
    """Their code gave no numbers. ``negative_base`` tells that it stopped at a negative number's fractional power."""

    def __init__(self, message: str, negative_base: bool = False) -> None:
        super().__init__(message if len(message) <= 400 else f"{message[:397]}...")
        self.negative_base = negative_base


@dataclass(frozen=True)
class Subject:
    """``figures`` is asked about one point at a time. ``rounding`` is absolute error that our reading of it adds."""

    figures: Callable[[Points], Figures]
    rounding: Mapping[str, float] = field(default_factory=dict)

    def answer(self, point: Points) -> Figures | Trouble:
        try:
            with their_code():
                return self.figures(point)
        except Trouble as trouble:
            return trouble.with_traceback(None)


@contextmanager
def their_code() -> Iterator[None]:
    """Turn any exception but Ctrl-C into Trouble that says where it was raised."""
    try:
        yield
    except (Trouble, KeyboardInterrupt):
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
        raise Trouble(f"raised {type(error).__name__}{place}: {said}".rstrip(": "), negative_base) from None


def number(value: object, figure: str) -> complex:
    """Any one number: a float, a NumPy scalar or array of one, a Decimal, an mpmath value."""
    single = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    try:
        if not isinstance(single, str | bytes | bool):
            return complex(single)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        pass
    raise Trouble(f"returned {shown(value)} as the {figure}; return one number, or a dict with {', '.join(FIGURES)}")


@cache
def _is_library(file: str) -> bool:
    path = Path(file)
    ours = Path(__file__).parents[3]
    return path.name == "contextlib.py" or "site-packages" in path.parts or path.is_relative_to(ours)
