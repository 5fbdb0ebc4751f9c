"""The errors that users are meant to read."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class ArapError(Exception):
    """A failure whose message says all that a user needs; the command line prints it with no traceback."""


class InputError(ArapError, ValueError):
    """A file, argument or value is wrong. The message names the place and the fix."""


class NotCheckedError(InputError):
    """A limit on time or memory stopped the check of a certificate, which is then neither valid nor invalid."""


class MissingDependencyError(ArapError):
    """A solver or optional library is absent. The message gives the command that installs it."""


class SolverError(ArapError):
    """A solver crashed, or said something that is demonstrably false."""


def missing_extra(what: str, extra: str) -> MissingDependencyError:
    return MissingDependencyError(
        f'{what} is not installed. In the arap-verify source folder, run: python -m pip install ".[{extra}]"'
    )


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put ``place`` (a file, a table, a row) in front of any InputError raised inside; None adds nothing."""
    try:
        yield
    except InputError as error:
        kind = NotCheckedError if isinstance(error, NotCheckedError) else InputError
        raise kind(str(error) if place is None else f"{place}: {error}") from None


def shown(value: object) -> str:
    """A user's value, quoted and cut short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # an integer of thousands of digits, or a deep nest
        return "a value too large to print"
    return text if len(text) <= 60 else f"{text[:57]}..."


def in_full(number: float) -> str:
    """A limit or budget with every digit that it has, so that 74.99999999999999 is never shown as 75."""
    return repr(float(number)).removesuffix(".0")


def listed(words: Sequence[str], most: int = 8, joint: str = ", ") -> str:
    """The first few, and how many more there are."""
    return joint.join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def suggestion(word: object, known: Iterable[str]) -> str:
    """The fix for an unknown word: the nearest known one, or else the first few of them."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(str(word)[:100].casefold(), folded, n=1)
    if near:
        return f"did you mean {folded[near[0]]!r}?"
    return f"use one of: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}"
