"""CSV files in which numbers keep every digit and users' text stays text."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from arap_verify.escape import plain, spreadsheet_cell
from arap_verify.files.output import replacing


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Stream ``rows`` to UTF-8. None is an empty cell, and no string can be run by a spreadsheet as a formula."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [spreadsheet_cell(plain(cell)) if isinstance(cell, str) else cell for cell in row]
            for row in chain([header], rows)
        )
