"""Tables pasted from a PDF, put back into cells. An empty cell is put back only where it is sure to have been."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, product

from arap_verify.files.claims.cell_kinds import is_value
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import CORNERS, STATISTICS, is_effort, is_tally
from arap_verify.files.claims.plain_text.words import (
    cells_of,
    holds_values,
    names_in,
    with_digit_groups,
    with_words_joined,
)
from arap_verify.files.claims.problems import LONGEST_NAME
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, Table, is_caption

_ROWS_TO_FIT = 12  # below a header, whose commonest number of cells it is parted into
_MOST_WORDS = 4  # of one heading; each more is another look-up at every word
_PHRASES = ("all", "short", "none")


def from_words(table: Table, headings: Headings) -> Table:
    """``table`` has a cell for each word. A line that is neither a header nor a row becomes one cell."""
    lines = with_words_joined(list(table.rows()), headings)
    is_data = [holds_values(row.cells, headings) for row in lines] + [False]
    rows: list[Row] = []
    header: list[str] = []
    for at, (line, words) in enumerate(lines):
        cells: list[str] | None = None
        if is_data[at] and header:
            cells = _under(header, words, headings)
        elif is_data[at]:
            cells = _in_turned(rows, with_digit_groups(cells_of(words, headings)))
        elif is_data[at + 1] and not is_caption(" ".join(words[:2])):
            following = range(at + 1, min(at + 1 + _ROWS_TO_FIT, len(lines)))
            below = [cells_of(lines[k].cells, headings) for k in following if is_data[k]]
            if cells := _headings_in(words, below, headings):
                header = cells
                if at and not is_data[at - 1] and (levels := _two_levels(lines[at - 1].cells, cells, headings)):
                    rows[-1], cells = Row(rows[-1].line, levels[0]), levels[1]
                    header = [lower or upper for upper, lower in zip(*levels, strict=True)]
            elif not header:
                cells = _labels_in(words, list(map(with_digit_groups, below)), headings)
        rows.append(Row(line, cells or [" ".join(words)]))
    return replace(table, rows=rows.__iter__)


def from_cells(table: Table) -> Table:
    """``table`` has its cells parted by several spaces, which don't line up."""
    rows: list[Row] = []
    for line, cells in table.rows():
        rows.append(Row(line, _in_turned(rows, cells)))
    return replace(table, rows=rows.__iter__)


def from_lines(table: Table) -> Table | None:
    """Some viewers copy each cell to a line of its own. A row then starts at each word that follows a number."""
    cells = [(row.line, " ".join(filter(None, row.cells))) for row in table.rows()]
    runs = [list(run) for _, run in groupby(cells, key=lambda cell: is_value(cell[1]))]
    if len(runs) < 4 or len(runs) % 2 or is_value(runs[0][0][1]):
        return None
    first, *rows = (words + values for words, values in zip(runs[::2], runs[1::2], strict=True))
    width = len(rows[0])
    if any(len(row) != width for row in rows) or len(first) not in (2 * width - 1, 2 * width):
        return None
    header = [(first[0][0], "")] * (2 * width - len(first)) + first[:-width]
    found = [Row(row[0][0], [cell for _, cell in row]) for row in (header, first[-width:], *rows)]
    return replace(table, rows=found.__iter__, separator="\n")


def _in_turned(rows: list[Row], cells: list[str]) -> list[str]:
    """A row that is all numbers, and one cell short of the row above, has its heading in another row."""
    above = rows[-1].cells if rows else []
    return ["", *cells] if is_value(cells[0]) and len(cells) + 1 == len(above) and not is_value(above[0]) else cells


def _under(header: list[str], words: list[str], headings: Headings) -> list[str]:
    """A row under a header. One that still has too many cells or too few is refused later, by its line."""
    found = [headings.find(cell) for cell in header]
    labels = [index for index, heading in enumerate(found) if heading and heading.key == "label"]
    cells = cells_of(words, headings)
    if found[0] and found[0].key == "problem" and labels == [1] and len(cells) == len(header) - 1:
        cells = _with_problem_apart(cells, headings)
    missing = len(header) - len(cells)
    if missing < 0 and len(joined := with_digit_groups(cells)) == len(header):
        return joined
    if missing < 0:
        return _with_vectors(cells, found, headings.size) or _with_numbered_label(cells, labels, -missing) or cells
    if missing and len(words) == len(header) and not labels:
        return words
    if missing and missing in labels and not is_value(cells[0]):
        return [""] * missing + cells  # what stands before the label is written once
    # A vector runs down its column, and the rest of its claim is written once.
    down = [index for index, heading in enumerate(found) if heading and heading.is_vector and heading.is_sure]
    down = down[-len(cells) :]
    if missing and labels and all(map(is_value, cells)) and len(down) == len(cells):
        return [cells[down.index(index)] if index in down else "" for index in range(len(header))]
    return cells


def _with_problem_apart(cells: list[str], headings: Headings) -> list[str]:
    """The words of a problem's name and of the label after it have run together."""
    words = cells[0].split()
    for end in range(min(len(words), LONGEST_NAME) - 1, 0, -1):
        if headings.problems.may_be_name(name := " ".join(words[:end])):
            return [name, " ".join(words[end:]), *cells[1:]]
    return cells


def _with_vectors(cells: list[str], found: list[Heading | None], size: int) -> list[str] | None:
    """Vectors with no brackets: a design takes whatever is over, and n or r one value for each subsystem."""
    vectors = {
        index: each.key for index, each in enumerate(found) if each and each.is_vector and not each.may_be_system
    }
    surplus = len(cells) - len(found)
    if [*vectors.values()] == ["design"] and surplus >= size - 1:
        widths = dict.fromkeys(vectors, surplus + 1)
    elif surplus == len(vectors) * (size - 1):
        widths = dict.fromkeys(vectors, size)
    else:
        return None
    rest = iter(cells)
    return [" ".join(next(rest) for _ in range(widths.get(index, 1))) for index in range(len(found))]


def _with_numbered_label(cells: list[str], labels: list[int], surplus: int) -> list[str] | None:
    """The 2 of "GA 2" is part of the label. The 1 of "GA 1 000" starts a number."""
    at = labels[0] if labels else 0
    label, number, *rest = cells[at:]
    if surplus == 1 and not is_value(label) and number.isdigit() and not re.match(r"[0-9]{3}\b", " ".join(rest[:1])):
        return [*cells[:at], f"{label} {number}", *rest]
    return None


def _headings_in(words: list[str], below: list[list[str]], headings: Headings) -> list[str] | None:
    """None where the line is no header of claims in rows. ``below`` holds the cells of the next rows."""
    partings = [_parted(words, headings, *way) for way in product(_PHRASES, (True, False), (True, False))]
    claiming = [cell for cell in partings[0] if headings.claiming(cell)]
    down = sum(heading.is_sure for row in below if (heading := headings.claiming(row[0])))
    names_only = all(len(cell) == 1 for cell in claiming) and 2 * down > len(below)
    if not claiming or names_only or squash(words[0]) in CORNERS:
        return None
    for width, _ in Counter(map(len, below)).most_common():
        if cells := next((cells for cells in partings if len(cells) == width), None):
            return cells
        if len(partings[0]) + 1 == width and headings.claiming(partings[0][0]) and not is_value(below[0][0]):
            return ["", *partings[0]]  # the corner above the labels was empty
    return partings[0]


def _two_levels(upper: list[str], lower: list[str], headings: Headings) -> tuple[list[str], list[str]] | None:
    """Where the headings come again and again, the line above names each round of them."""
    counts = Counter(lower)
    first = next((cell for cell in lower if counts[cell] > 1), None)
    starts = [index for index, cell in enumerate(lower) if cell == first]
    names, lead = names_in(upper), 0
    while len(names) - lead > len(starts) and (headings.find(names[lead]) or squash(names[lead]) in ("no", "number")):
        lead += 1
    trail = names[lead + len(starts) :]
    if not starts or len(names) - lead < len(starts) or not all(map(headings.find, trail)):
        return None
    if lead and not lower[0]:
        lower, starts = lower[1:], [start - 1 for start in starts]
    placed = dict(zip(starts, names[lead:], strict=False))
    middle = [placed.get(index, "") for index in range(len(lower))]
    return [*names[:lead], *middle, *trail], [*[""] * lead, *lower, *[""] * len(trail)]


def _labels_in(words: list[str], below: list[list[str]], headings: Headings) -> list[str] | None:
    """The line over a turned table, or over the subsystems. None where its names can't be told apart."""
    if len(words) > 1 and all(map(headings.names_subsystem, words[1:])):
        return words
    width = Counter(len(row) + is_value(row[0]) for row in below).most_common(1)[0][0]
    has_corner = squash(words[0]) in CORNERS or (len(words[0]) > 1 and headings.find(words[0]) is not None)
    for names in (names_in(words), words):
        if len(names) == width - 1 and not has_corner:
            return ["", *names]
        if len(names) == width:
            return names
    return None


def _parted(words: list[str], headings: Headings, phrases: str, unknown: bool, plain_means: bool) -> list[str]:
    """Words that make a known heading are joined, unless ``phrases`` is none, or is short and they end in another.

    ``unknown`` joins those that make no heading. Without ``plain_means``, "Mean CPU time" is one heading and not two.
    """
    cells: list[str] = []
    start = 0
    while start < len(words):
        reach = [*range(min(1 if phrases == "none" else _MOST_WORDS, len(words) - start), 0, -1)]
        if phrases == "short":
            reach = [k for k in reach if k == 1 or not headings.find(words[start + k - 1])]
        length = next((k for k in reach if headings.find(" ".join(words[start : start + k]))), 0)
        cell = " ".join(words[start : start + max(length, 1)])
        before = headings.find(cells[-1]) if cells else None
        if before:
            joins = not plain_means and before.key in STATISTICS and (is_effort(cell) or is_tally(cell))
        else:
            joins = unknown and bool(cells) and not cell.isdigit()
        if joins and not length:
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
        start += max(length, 1)
    return cells
