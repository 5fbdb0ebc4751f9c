"""A list of headings, read as a whole: which are read, which is the label, and which are passed over."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from arap_verify.errors import InputError, located, shown
from arap_verify.files.claims.headings import FIGURES, LABELS, Heading, Headings
from arap_verify.files.numbers import looks_numeric
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row

Note = Callable[[str], None]
_LISTED = 12
_TITLE_WITH_BUDGET = re.compile(r"(budget|cost|\bC\b)\D{0,12}\d", re.IGNORECASE)


class Header(NamedTuple):
    """Positions are those that the headings came with: columns, lines or the order of keys."""

    fields: dict[int, Heading]
    label: int | None
    subsystem: int | None

    @property
    def first(self) -> int:
        return next(iter(self.fields))

    @property
    def last(self) -> int:
        return next(reversed(self.fields))


def read_header(
    cells: Iterable[tuple[int, str]], headings: Headings, locate: Callable[[int], str], note: Note
) -> Header:
    known: dict[int, Heading] = {}
    unread: dict[int, str] = {}
    for position, text in cells:
        with located(locate(position)):
            if heading := headings.require(text):
                known[position] = heading
            else:
                unread[position] = text
    _require_distinct(known, locate)
    for position, text in unread.items():
        with located(locate(position)):
            headings.require_no_slip(text, known.values())
    labels = sorted((p for p in known if known[p].key == "label"), key=lambda p: _precedence(known[p].text))
    note_unread([*unread.values(), *(known[position].text for position in labels[1:])], note)
    keys = {heading.key for heading in known.values()}
    if "budget" not in keys and "cost" in map(squash, unread.values()):
        note("cost is taken for what a design costs; if it is the limit that was set, head it budget")
    return Header(
        {position: heading for position, heading in known.items() if heading.is_claiming},
        labels[0] if labels else None,
        next((position for position, heading in known.items() if heading.key == "subsystem"), None),
    )


def assigned(row: Row, headings: Headings, column: int = 0) -> Row:
    """A lone cell such as "budget = 1000" as two cells, the first in ``column``. Any other row stays as it is."""
    (_, first), *rest = row.filled()
    key, *value = (part.strip() for part in re.split("[=:]", first, maxsplit=1))
    if not rest and value and (heading := headings.find(key)) and heading.key in FIGURES:
        return Row(row.line, [""] * column + [key, *value])
    return row


def note_title(row: Row, place: str, note: Note) -> None:
    """A title is passed over without a word, unless it may hold a figure that matters."""
    if any(looks_numeric(cell) or _TITLE_WITH_BUDGET.search(cell) for cell in row.cells):
        note(f"{place} is taken for a title, and was not read; a budget needs a row or a column headed budget")


def note_unread(texts: list[str], note: Note) -> None:
    if texts:
        more = f" and {len(texts) - _LISTED:,} more" if len(texts) > _LISTED else ""
        note(f"not read, and so not judged: {', '.join(map(shown, texts[:_LISTED]))}{more}")


def _precedence(text: str) -> int:
    return next(rank for rank, word in enumerate(LABELS) if squash(text).startswith(word))


def _require_distinct(known: dict[int, Heading], locate: Callable[[int], str]) -> None:
    seen: dict[tuple[object, ...], int] = {}
    for position, heading in known.items():
        # Several kinds of label may stand together, and so may r (the components') and R (the system's).
        spelt = squash(heading.text) if heading.key == "label" else heading.text if heading.key == "r" else ""
        identity = (heading.key, spelt if heading.subsystem is None else heading.subsystem)
        if (first := seen.setdefault(identity, position)) != position:
            raise InputError(
                f"{locate(position)}: {shown(heading.text)} repeats {shown(known[first].text)} "
                f"({locate(first)}); keep one"
            )
