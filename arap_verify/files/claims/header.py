"""A list of headings, read as a whole: which are read, which is the label, and which are passed over."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from arap_verify.errors import InputError, located, shown
from arap_verify.files.claims.headings import LABELS, Heading, Headings
from arap_verify.files.spelling import squash

Note = Callable[[str], None]
_LISTED = 12


class Header(NamedTuple):
    """Positions are those that the headings came with: columns, lines or the order of keys."""

    fields: list[tuple[int, Heading]]
    label: int | None
    subsystem: int | None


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
        if not text.startswith("#"):
            with located(locate(position)):
                headings.require_no_slip(text, known.values())
    labels = sorted((p for p in known if known[p].key == "label"), key=lambda p: _precedence(known[p].text))
    note_unread([*unread.values(), *(known[position].text for position in labels[1:])], note)
    keys = {heading.key for heading in known.values()}
    if "budget" not in keys and "cost" in map(squash, unread.values()):
        note("cost is taken for what a design costs; if it is the limit that was set, head it budget")
    return Header(
        [(position, heading) for position, heading in known.items() if heading.key not in ("label", "subsystem")],
        labels[0] if labels else None,
        next((position for position, heading in known.items() if heading.key == "subsystem"), None),
    )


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
