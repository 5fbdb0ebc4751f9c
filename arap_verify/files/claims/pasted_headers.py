"""The header of a table that was pasted from a PDF. Its words are parted so that the rows below fit them."""

from __future__ import annotations

from collections import Counter
from itertools import product

from arap_verify.files.claims.cell_kinds import is_value
from arap_verify.files.claims.headings import Headings
from arap_verify.files.claims.pasted_words import names_in
from arap_verify.files.claims.vocabulary import CORNERS, STATISTICS, is_effort, is_tally
from arap_verify.files.spelling import squash

_MOST_WORDS = 4
_PHRASES = ("all", "short", "none")


def headings_in(words: list[str], below: list[list[str]], headings: Headings) -> list[str] | None:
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


def two_levels(upper: list[str], lower: list[str], headings: Headings) -> tuple[list[str], list[str]] | None:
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


def labels_in(words: list[str], below: list[list[str]], headings: Headings) -> list[str] | None:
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
