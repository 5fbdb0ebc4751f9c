"""Plain tables and a progress line for the terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Sequence

from arap_verify.escape import plain


def table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> str:
    """``align`` has a ``<`` or ``>`` for each column; columns past its end go left. None shows as a dash."""
    cells = [["-" if cell is None else plain(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), "<")
    return "\n".join(
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)).rstrip()
        for row in cells
    )


class Progress:
    """Called as ``progress(stage, done, total)``. Redraws one line on a terminal; writes a few lines to a log."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._last = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        finished = done >= total
        if not finished and time.monotonic() - self._last < (0.1 if self._live else 5):
            return
        self._last = time.monotonic()
        line = f"{plain(stage)}: {done}/{total}"
        print(f"\r{line}" if self._live else line, end="\n" if finished or not self._live else "", file=sys.stderr)
        sys.stderr.flush()
