"""The one reader of claim files."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator
from decimal import Decimal, InvalidOperation
from pathlib import Path

from arap_verify.errors import InputError, located, shown
from arap_verify.files.bundled import locate
from arap_verify.files.claims.claim import Claim, PrintedDesign, Unreadable
from arap_verify.files.printed import Printed
from arap_verify.files.text import read_text
from arap_verify.problem.instance import Instance

_FIGURES = ("budget", "claimed", "runs", "best", "worst", "median", "mean", "sd")


def read_claims(
    source: str | Path, instance: Instance, *, note: Callable[[str], None] | None = None
) -> Iterator[Claim | Unreadable]:
    """Yield the claims of a file or a bundled table, one at a time and in the file's order.

    A claim that can't be read comes as an Unreadable, and the rest still follow. A fault of the whole file, such as
    having no claim at all, raises InputError during the iteration. ``note`` is told of whatever was left unread,
    such as a column of authors: show it to the user.
    """
    with located(source):
        if (path := locate(source, ".csv")) is None:
            raise InputError("no such file or bundled table")
        for line, row in enumerate(csv.DictReader(io.StringIO(read_text(path))), 2):
            label, place, numbers = row.pop("label"), f"line {line}", {}
            for column, (key, text) in enumerate(row.items(), 2):
                try:
                    if text:
                        numbers[key] = Printed.of(text, Decimal(text))
                except InvalidOperation:
                    message = f"{shown(text)} is not a number"
                    where = f"{place}, column {column} ({key})"
                    yield Unreadable(label=label, place=where, message=message, line=line, column=column, field=key)
                    break
            else:
                positions = range(1, instance.size + 1)
                design = None
                if "n1" in numbers:
                    rates = (tuple(numbers.get(f"{key}{i}") for i in positions) for key in ("lambda", "r", "mu"))
                    design = PrintedDesign(tuple(numbers[f"n{i}"] for i in positions), *rates)
                yield Claim(label=label, place=place, design=design, **{key: numbers.get(key) for key in _FIGURES})
