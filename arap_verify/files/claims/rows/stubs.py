"""The stubs of a table: its columns at the left, where a problem, a budget or a label may stand once for many rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from arap_verify.errors import shown
from arap_verify.files.claims.claim import Doubt
from arap_verify.files.claims.plain_text.words import names_in
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row, Table

_LONGEST_NAME = 8  # words


def spread_down(written: Sequence[str], labels: Sequence[str]) -> list[str | None]:
    """Each row's value, where a group of rows has it once: at its top, or halfway down. None where it can't be told."""
    named = [at for at, cell in enumerate(written) if cell]
    if not named:
        return list(written)
    # The same labels in each group, as when every method is run on every problem, show where the groups part.
    size = len(written) // len(named)
    is_regular = size > 1 and all(labels) and list(labels) == list(labels[:size]) * len(named)
    if is_regular and [at // size for at in named] == list(range(len(named))):
        return [written[at] for at in named for _ in range(size)]
    spread: list[str | None] = []
    above = written[named[0]]
    for at, cell in enumerate(written):
        above = cell or above
        spread.append(above if cell or named[0] == 0 or not named[0] < at < named[-1] else None)
    return spread


def doubts_of_labels(
    table: Table, rows: Sequence[Row], problems: Sequence[str], labels: Sequence[str]
) -> dict[int, Doubt]:
    """By line. In pasted text, "Hydraulic GA" may be one label, or start the rows of a problem that isn't known."""
    uses = Counter(labels)
    doubts: dict[int, Doubt] = {}
    cause = reach = ""
    for row, problem, label in zip(rows, problems, labels, strict=True):
        words = label.split()
        ends_as_another = any(" ".join(words[start:]) in uses for start in range(1, min(len(words), _LONGEST_NAME)))
        has_two_names = sum(name[0].isalpha() for name in names_in(words)) > 1
        if problem:
            cause = ""
        elif uses[label] == 1 and (ends_as_another or has_two_names):
            cause = f"{shown(label)} ({table.place(row.line)}) may start with the name of another problem"
            reach = "verdict" if ends_as_another else "refutation"
        if cause:
            fixes = (
                f"add {row_flag(table, row, 'keep')} if this row is of this one, or else {row_flag(table, row, 'skip')}"
            )
            doubts[row.line] = Doubt(f"{cause}; {fixes}", reach)
    return doubts
