"""A table, before it is set for the terminal, HTML, Markdown or LaTeX."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """``align`` has a ``<`` or ``>`` for each column. A cell of None is empty."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    align: str = ""


def filled_columns(table: Table) -> Table:
    """Without the columns that no row fills."""
    header, rows, align = table
    kept = [at for at in range(len(header)) if not rows or any(row[at] is not None for row in rows)]
    sides = align.ljust(len(header), "<")
    return Table(
        [header[at] for at in kept], [[row[at] for at in kept] for row in rows], "".join(sides[at] for at in kept)
    )
