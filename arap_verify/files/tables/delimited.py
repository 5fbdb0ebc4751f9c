"""CSV, TSV and tables pasted as text.

The csv module isn't used to read: a stray quote makes it swallow the rows that follow, and it would part the unquoted
vector (3, 2, 2).
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

from arap_verify import caps
from arap_verify.errors import InputError, located
from arap_verify.files.cells import trimmed, unmarked
from arap_verify.files.tables.table import Remark, Row, Table, has_content, is_comment

# The comma comes last so that it loses a tie: in a table of one column it is a decimal mark.
_SEPARATORS = ("\t", ";", "|", ",")
SPACES = ("  ", " ")
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|, ]*\n', re.IGNORECASE)
_CONTENT = re.compile(r"[^\s,;|]")
_UNSPLIT = re.compile(r"[\t;|,]| [-–] ")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_MARKDOWN_TITLE = re.compile(r"^#+ (?=[^|\n]*$)", re.MULTILINE)
_BOX_DRAWING = {code: "|" if chr(code) in "│┃║" else "-" for code in range(0x2500, 0x2580)}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # in a printout that was saved from a terminal
_WORDS = re.compile(r"\S+(?: \S+)*")
# The separator is chosen on this much. It is a choice: enough to reach a header under any title, in a bounded time.
_SAMPLE_CHARACTERS, _SAMPLE_ROWS, _SAMPLE_CELLS = 200_000, 100, 50


def read_delimited(text: str, is_heading: Callable[[str], bool]) -> Table:
    if "│" in text or "┃" in text:
        text = text.translate(_BOX_DRAWING)
    if "\xa0" in text:  # beside plain spaces, a no-break one holds a cell together
        text = "\n".join(line if " " in line else line.replace("\xa0", " ") for line in text.split("\n"))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text, is_heading)
    caps.require_within(text.count(separator) + text.count("\n"), caps.CELLS, "cells")
    if separator == "|" and "|-" in text.replace(" ", "").replace(":", ""):
        text = _MARKDOWN_TITLE.sub("", text).replace("\\|", "/")
    if separator in SPACES:
        text = _COLOUR.sub("", text)
    comments = partial(_comments, text, separator)
    if separator in SPACES and (aligned := _aligned(text)):
        return Table(aligned.__iter__, separator="aligned", remarks=comments)
    return Table(partial(_rows, text, separator), separator=separator, remarks=comments)


def _comments(text: str, separator: str) -> Iterator[Remark]:
    for row in _rows(text, separator, is_comment) if "#" in text else ():
        yield Remark(row.line, " ".join(row.cells) if separator in SPACES else row.text)


def _separator(text: str, is_heading: Callable[[str], bool]) -> str:
    """The one that lays bare the most headings. Spaces are the last resort, since labels hold them too."""
    sample = text[:_SAMPLE_CHARACTERS]

    def is_whole_heading(cell: str) -> bool:
        return not _UNSPLIT.search(_BRACKETED.sub("", cell)) and is_heading(unmarked(cell))

    @cache
    def in_each_row(separator: str) -> list[int]:
        # A wrong separator must not make a row too wide, which is an error.
        safe = sample[: caps.COLUMNS] if sample.count(separator) > caps.COLUMNS else sample
        rows = islice(_rows(safe, separator), _SAMPLE_ROWS)
        return [sum(map(is_whole_heading, row.cells[:_SAMPLE_CELLS])) for row in rows]

    def headings(separator: str) -> int:
        return sum(in_each_row(separator))

    # One row of headings outweighs the stray words that a semicolon lays bare in many remarks.
    best = max(_SEPARATORS, key=lambda separator: (max(in_each_row(separator), default=0), headings(separator)))
    lines = [line for line in _BRACKETED.sub("", sample).split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if line.strip()]
    # With no separator in it, a whole line such as "Best reliability" may still be a heading.
    if headings(best) and any(best in line for line in lines):
        return best
    commonest = max(_SEPARATORS, key=lambda separator: sum(line.count(separator) for line in lines))
    is_used = 2 * sum(commonest in line for line in lines) > len(lines)
    spaces = max(SPACES if "  " in sample else SPACES[1:], key=headings)
    if is_used and commonest != ",":
        return commonest
    if headings(spaces) > max(headings(best), is_used):
        return spaces
    if headings(best):
        return best
    return commonest if is_used or not any(" " in line for line in lines) else spaces


def _aligned(text: str) -> list[Row] | None:
    """The rows of a table whose columns line up, as a program prints one. Only so can an empty cell be told."""
    if len(text) > 10 * _SAMPLE_CHARACTERS:
        return None
    lines = [(number, [*_WORDS.finditer(line)]) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, cells) for number, cells in lines if has_content(Row(number, [cell[0] for cell in cells]))]
    # A lone cell at the margin is a title, and may run across the columns.
    body = [cells for _, cells in lines if len(cells) > 1 or cells[0].start() > 2]
    starts, end = [], -1
    for first, last in sorted(cell.span() for cells in body for cell in cells):
        if first > end:
            starts.append(first)
        end = max(end, last)
    if 2 * len(body) <= len(lines) or len(starts) != max(map(len, body)) or len(starts) * len(lines) > caps.CELLS:
        return None
    rows = []
    for number, cells in lines:
        placed = {max(bisect_right(starts, cell.start()) - 1, 0): cell[0] for cell in cells}
        if len(placed) < len(cells):
            return None
        rows.append(Row(number, [trimmed(placed.get(index, "")) for index in range(len(starts))]))
    return rows


def _rows(text: str, separator: str, is_wanted: Callable[[Row], bool] = has_content) -> Iterator[Row]:
    start, line = 0, 1
    while content := _CONTENT.search(text, start):
        begin = max(start, text.rfind("\n", start, content.start()) + 1)
        line += text.count("\n", start, begin)
        end = stop if (stop := text.find("\n", begin)) >= 0 else len(text)
        record = text[begin:end]
        if len(record) > caps.COLUMNS:
            with located(f"line {line}"):
                caps.require_within(record.count(separator), caps.COLUMNS, "columns")
        if separator in SPACES or '"' in record or "(" in record or "[" in record:
            cells, end = _fields(text, begin, separator)
        else:
            cells = record.split(separator)
        if end - begin > caps.CELL_CHARACTERS and max(map(len, cells)) > caps.CELL_CHARACTERS:
            raise InputError(f"line {line}: a cell is too long: the limit is {caps.CELL_CHARACTERS:,} characters")
        row = Row(line, list(map(str.strip if record.isascii() else trimmed, cells)))
        if is_wanted(row):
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
    # Brackets hold a cell together: f(r,n), array([[1, 2], [3]]), and a vector that NumPy has wrapped over two lines.
    inside = r"[^()\[\]\n\"]"
    group = rf"(?:[(\[]{inside}*+[)\]]|\[[-+.0-9e,\s]*+\])"
    for _ in range(2):
        group = rf"(?:{group}|[(\[](?:{inside}|{group})*+[)\]])"
    if separator in SPACES:  # 2.33 × 10^-5 and 0.93 ± 0.01 are still one cell each
        letter = rf"(?:{group}| ?(?:[×±]|\+/-) ?|(?!{mark})[^\n])"
    else:
        letter = rf"(?:{group}|[^\n,])" if separator == "," else rf"[^\n{mark}]"
    vector = rf"[(\[] *[-−–.0-9]{inside}*+[)\]]" if separator == ";" else "(?!)"
    return re.compile(
        rf' *+(?:"(?P<quoted>(?:[^"]++|"")*+)"{end}|(?P<bare>{vector}{end}|{letter}*+))'
        rf"(?: *?(?P<separator>{mark}))?(?(separator)| *+)"
    )
