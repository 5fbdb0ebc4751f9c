"""CSV, TSV and tables pasted as text.

The csv module isn't used to read: a stray quote makes it swallow the rows that follow, and it would part the unquoted
vector (3, 2, 2).
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

from arap_verify import caps
from arap_verify.errors import InputError, located
from arap_verify.files.cells import trimmed
from arap_verify.files.tables.table import Row, Table, has_content

# The comma comes last so that it loses a tie: in a table of one column it is a decimal mark.
_SEPARATORS = ("\t", ";", "|", ",")
_SPACES = ("  ", " ")
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|, ]*\n', re.IGNORECASE)
_CONTENT = re.compile(r"[^\s,;|]")
_UNSPLIT = re.compile(r"[\t;|,]| [-–] ")
_SAMPLE_CHARACTERS, _SAMPLE_ROWS, _SAMPLE_CELLS = 200_000, 100, 50


def read_delimited(text: str, is_heading: Callable[[str], bool]) -> Table:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text, is_heading)
    caps.require_within(text.count(separator) + text.count("\n"), caps.CELLS, "cells")
    return Table(partial(_rows, text, separator), separator=separator)


def _separator(text: str, is_heading: Callable[[str], bool]) -> str:
    """The one that lays bare the most headings. Spaces are the last resort, since labels hold them too."""
    sample = text[:_SAMPLE_CHARACTERS]

    @cache
    def headings(separator: str) -> int:
        if sample.count(separator) > caps.COLUMNS:
            rows = _rows(sample[: caps.COLUMNS], separator)
        else:
            rows = _rows(sample, separator)
        cells = (cell for row in islice(rows, _SAMPLE_ROWS) for cell in row.cells[:_SAMPLE_CELLS])
        return sum(not _UNSPLIT.search(cell) and is_heading(cell) for cell in cells)

    best = max(_SEPARATORS, key=headings)
    if headings(best) == 0:
        best = max(_SEPARATORS, key=sample.count)
        if headings(spaces := max(_SPACES, key=headings)) > 1:
            return spaces
    return best


def _rows(text: str, separator: str) -> Iterator[Row]:
    start, line = 0, 1
    while content := _CONTENT.search(text, start):
        begin = max(start, text.rfind("\n", start, content.start()) + 1)
        line += text.count("\n", start, begin)
        end = stop if (stop := text.find("\n", begin)) >= 0 else len(text)
        record = text[begin:end]
        if len(record) > caps.COLUMNS:
            with located(f"line {line}"):
                caps.require_within(record.count(separator), caps.COLUMNS, "columns")
        if separator in _SPACES or '"' in record or "(" in record or "[" in record:
            cells, end = _fields(text, begin, separator)
        else:
            cells = record.split(separator)
        if end - begin > caps.CELL_CHARACTERS and max(map(len, cells)) > caps.CELL_CHARACTERS:
            raise InputError(f"line {line}: a cell is too long: the limit is {caps.CELL_CHARACTERS:,} characters")
        row = Row(line, list(map(str.strip if record.isascii() else trimmed, cells)))
        if has_content(row):
            yield row
        line += text.count("\n", begin, end) + 1
        start = end + 1


def _fields(text: str, start: int, separator: str) -> tuple[list[str], int]:
    """The cells of the record at ``start``, which may run over several lines, and where it ends."""
    field, cells = _field(separator), []
    while True:
        match = field.match(text, start)
        assert match is not None
        cells.append(match["bare"] if match["quoted"] is None else match["quoted"].replace('""', '"'))
        if not match["separator"]:
            return cells, match.end()
        start = match.end()


@cache
def _field(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    end = rf"(?= *?(?:{mark}|\n|\Z))"
    # Between spaces, 2.33 × 10^-5 is still one cell.
    letter = rf"(?: ?× ?|(?!{mark})[^\n])" if separator in _SPACES else rf"[^\n{mark}]"
    vector = r"[(\[] *[-−–.0-9][^()\[\]\n\"]*+[)\]]"
    return re.compile(
        rf' *+(?:"(?P<quoted>(?:[^"]++|"")*+)"{end}|(?P<bare>{vector}{end}|{letter}*+))'
        rf"(?: *?(?P<separator>{mark}))?(?(separator)| *+)"
    )
