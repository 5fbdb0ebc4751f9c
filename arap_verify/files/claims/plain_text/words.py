"""The words of a line that was pasted from a PDF, where a space parts the cells and also the words within them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

from arap_verify.files.claims.cell_kinds import is_value
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import STRATEGIES
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, is_caption

# What belongs to the word before it: a citation, a year or a unit.
_AFTER_WORD = re.compile(r"\[[0-9, –-]{1,12}\]|\((?:19|20)[0-9]{2}[a-z]?\)|[(\[][^0-9.(\[-].*|et|al\.?,?|[=:%]")
# What belongs to the number before it: its SD in brackets, a power of ten or a percent sign.
_AFTER_NUMBER = re.compile(r"\([0-9]*\.[-−+0-9eE]+\)|[x*·]|%")
_NUMBERED_IN_BRACKETS = re.compile(r"[(\[][^\W\d]{1,10}[0-9]")
_IN_THREES = re.compile(r"0[.,][0-9]{3}(?: [0-9]{3}){0,9}")
_POWER = re.compile(r"10[-−^][-−0-9]+")


def with_words_joined(rows: Sequence[Row], headings: Headings) -> list[Row]:
    """Each row with what can't be a cell of its own joined to the word before it."""
    lines = [Row(row.line, _with_suffixes(row.cells, headings)) for row in rows]
    for word, run in groupby(lines, key=lambda row: row.cells[0]):  # r 1, r 2: the subscripts have come loose
        block = list(run)
        numbers = [int(row.cell(1)) if re.fullmatch("[0-9]{1,4}", row.cell(1)) else -1 for row in block]
        counts_up = len(block) > 1 and numbers == list(range(numbers[0], numbers[0] + len(block)))
        if counts_up and headings.claiming(f"{word} 1"):
            for row in block:
                row.cells[:2] = [" ".join(row.cells[:2])]
    return lines


def holds_values(words: list[str], headings: Headings) -> bool:
    """False for a header, a caption, and a line such as "budget = 700"."""
    values = [word for word in words if is_value(word)]
    if not values:
        return _choices_start(words, headings) is not None
    if headings.problems.may_be_name(" ".join(words)) and all(map(str.isdigit, values)) and len(values) == 1:
        return False
    if is_caption(" ".join(words[:2])) or sum(word.endswith(("=", ":")) for word in words) >= min(len(values), 2):
        return False
    if not is_value(words[-1]) and len(words) > 3 * len(values) + 1:  # a sentence with a number in it
        return False
    numbers, names = [str(i + 1) for i in range(headings.size)], words[: -headings.size]
    if values == numbers == words[len(names) :] and any(map(headings.claiming, names)):
        return len(names) == 1 or headings.find(" ".join(names)) is not None  # else a header: W R 1 2 3
    # "Method n 1 n 2" is a header, and "n 3 2" is not.
    later = words[next(at for at, word in enumerate(words) if is_value(word)) :]
    is_header = not is_value(words[0]) and all(map(str.isdigit, values)) and any(map(headings.claiming, later))
    return not is_header or all(is_value(word) or squash(word) in STRATEGIES.keys() - {"n"} for word in later)


def cells_of(words: Sequence[str], headings: Headings) -> list[str]:
    """The cells of a row: words that stand together are one, unless they are strategies or the names of types."""
    if (start := _choices_start(words, headings)) is not None:
        return [" ".join(words[:start]), *words[start:]]
    cells: list[str] = []
    for are_values, group in groupby(words, key=is_value):
        run = list(group)
        cells += run if are_values else [" ".join(run)]
    return cells


def with_digit_groups(cells: list[str]) -> list[str]:
    """Some journals print 0.931 578 for 0.931578."""
    joined: list[str] = []
    for cell in cells:
        if joined and _IN_THREES.fullmatch(joined[-1]) and re.fullmatch("[0-9]{1,3}", cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def names_in(words: Sequence[str]) -> list[str]:
    """Names of several words, such as "Coit and Smith" and "Proposed approach"."""
    names: list[str] = []
    for word in words:
        if names and (word[0].islower() or word == "&" or word.isdigit() or names[-1].endswith((" and", " &"))):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _with_suffixes(words: list[str], headings: Headings) -> list[str]:
    joined: list[str] = []
    for word in filter(None, words):
        if joined and _belongs_to(joined[-1], word) and not _heads_a_vector(joined[-1], word, headings):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _heads_a_vector(before: str, word: str, headings: Headings) -> bool:
    """In "Method (n1, ..., n5)" the brackets are the next heading, and not the unit of the one before."""
    if not _NUMBERED_IN_BRACKETS.match(word) or headings.find(f"{before} {word}"):
        return False
    vector, neighbour = headings.find(word), headings.find(before)
    return vector is not None and vector.is_vector and neighbour is not None and neighbour.key != vector.key


def _belongs_to(before: str, word: str) -> bool:
    if len(before) > 100_000:
        return False
    if before.endswith((" x", " *", " ·")) and _POWER.fullmatch(word):
        return True
    if is_value(before.removesuffix(",")):
        return before.endswith(",") or _AFTER_NUMBER.fullmatch(word) is not None
    return _AFTER_WORD.fullmatch(word) is not None or (before.lower() in ("sub", "sub.") and word.isdigit())


def _choices_start(words: Sequence[str], headings: Headings) -> int | None:
    """Where the values start in a row such as "Redundancy strategy A S A"."""
    for start in (1, 2):
        heading = headings.find(" ".join(words[:start]))
        if heading and heading.key in ("strategy", "type", "n") and len(words) > start + 1:
            known = (squash(word) in STRATEGIES or headings.type_names.find(word) for word in words[start:])
            if all(known) and (heading.key != "n" or len(heading.text) > 1):
                return start
    return None
