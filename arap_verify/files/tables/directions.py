"""What the user says about a table, by ``--column HEADING=MEANING`` and ``--row ROW=skip`` or ``keep``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files.cells import unmarked
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, Table

_SPAN = re.compile(r"(?:(.+)!)?(?:(?:line|row) ?)?([0-9]{1,7})(?: ?[-:] ?([0-9]{1,7}))?", re.IGNORECASE)


class Directions:
    """Remembers which directions found their place, so that one with a slip in it is an error.

    A row goes by its line in the file, as in ``7``, ``7-9`` or ``Sheet2!7``, or by the text of its first cell.
    """

    def __init__(self, columns: Mapping[str, str] | None = None, rows: Mapping[Any, str] | None = None) -> None:
        self.columns = {str(heading): str(meaning).strip() for heading, meaning in (columns or {}).items()}
        self.rows = {str(row): str(word).strip().casefold() for row, word in (rows or {}).items()}
        for row, word in self.rows.items():
            if word not in ("skip", "keep"):
                raise InputError(f"--row {shown(row)}: {shown(word)} is neither skip nor keep; write one of those")
        self._loose_columns = {_loose(heading): heading for heading in self.columns}
        self._spans = [(row, span) for row in self.rows if (span := _SPAN.fullmatch(row.strip()))]
        self._named_rows = {_loose(row): row for row in self.rows if not _SPAN.fullmatch(row.strip())}
        self._found: set[tuple[str, str]] = set()
        self._seen: dict[str, None] = {}

    def meaning(self, *names: str) -> str | None:
        """What the user says of the column, sheet or table that goes by these names; the first that fits counts."""
        if not self.columns:
            return None
        self._seen |= dict.fromkeys(filter(None, names[:1]))
        return next((self.columns[heading] for name in names if (heading := self.heading_for(name))), None)

    def heading_for(self, name: str) -> str | None:
        """The key of ``columns`` that is this name, as the user spelt it."""
        if not (name and self.columns):
            return None
        if heading := name if name in self.columns else self._loose_columns.get(_loose(name)):
            self._found.add(("column", heading))
        return heading

    def of_row(self, table: Table, row: Row) -> str | None:
        """``skip``, ``keep`` or None."""
        if not self.rows:
            return None
        line = table.origin(row.line, None)[0] or 0
        sheet = _loose(table.sheet or table.name or "")
        fitting = [
            key
            for key, span in self._spans
            if int(span[2]) <= line <= int(span[3] or span[2]) and _loose(span[1] or sheet) == sheet
        ]
        fitting += [key for _, cell in row.filled()[:1] if (key := self._named_rows.get(_loose(cell)))]
        self._found |= {("row", key) for key in fitting}
        return self.rows[fitting[0]] if fitting else None

    def require_all_found(self) -> None:
        for heading in self.columns:
            if ("column", heading) not in self._found:
                fix = suggestion(heading, self._seen) if self._seen else "check its spelling"
                raise InputError(f"--column {shown(heading)}: there is no such heading; {fix}")
        for row in self.rows:
            if ("row", row) not in self._found:
                raise InputError(f"--row {shown(row)}: there is no such row; give its line number, or its first cell")


def column_flag(heading: str, meaning: str) -> str:
    """The flag as it is typed in a shell."""
    return f"--column {quoted(f'{heading}={meaning}')}"


def row_flag(table: Table, row: Row, word: str) -> str:
    line = table.origin(row.line, None)[0]
    if line is None:  # the table has been turned, so this is a column of the file
        return f"--row {quoted(f'{row.filled()[0][1]}={word}')}"
    owner = table.sheet or (table.name if table.counts_rows else None)
    return f"--row {quoted(f'{owner}!{line}={word}' if owner else f'{line}={word}')}"


def quoted(argument: str) -> str:
    """In quotes that a POSIX shell takes off again. Double ones, which every shell knows, where they will do."""
    argument = " ".join(argument.split())
    if re.fullmatch(r"[\w=.:/-]+", argument, re.ASCII):
        return argument
    return "'" + argument.replace("'", "'\\''") + "'" if re.search(r'[$`"\\!]', argument) else f'"{argument}"'


def parse_directions(flag: str, texts: Iterable[str], example: str) -> dict[str, str]:
    """The arguments of one repeatable flag, each of the form ``WHAT=WORD``."""
    found: dict[str, str] = {}
    for text in texts:
        what, _, word = (part.strip() for part in text.rpartition("="))
        if not what or not word:
            raise InputError(f"{flag} {shown(text)}: write {example}")
        if found.setdefault(what, word) != word:
            raise InputError(f"{flag} gives {shown(what)} two meanings; keep one")
    return found


def _loose(text: str) -> str:
    """Case tells r from R, and nothing else."""
    text = unmarked(text.strip())
    return text if len(text) == 1 else squash(text) or text
