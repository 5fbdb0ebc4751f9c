"""A value as a file holds it. Every cell is a string; two kinds of string know more about themselves."""

from __future__ import annotations

import json
import re
import unicodedata
from typing import Self

from arap_verify.errors import InputError

_BLANKS = frozenset(["", "-", "--", "---", "–", "—", "−", "n/a", "n.a.", "na", "none", "null"])
_DEFUSED = re.compile(r"'+\s*[=+\-@]")
_WORKBOOK_ESCAPE = re.compile("_x[0-9A-Fa-f]{4}_")


class Numeric(str):
    """A number that the file marks as one, so that its point is a decimal point.

    The string has the digits that are shown. ``stored`` has all of them, where a cell's format hides some.
    """

    __slots__ = ("stored",)
    stored: str

    def __new__(cls, shown: str, stored: str | None = None) -> Self:
        cell = super().__new__(cls, shown)
        cell.stored = shown if stored is None else stored
        return cell


class Faulty(str):
    """A workbook's cell that holds no number, whatever it looks like. ``reason`` says why, and gives the fix."""

    __slots__ = ("reason",)
    reason: str

    def __new__(cls, shown: str, reason: str) -> Self:
        cell = super().__new__(cls, shown)
        cell.reason = reason
        return cell


def is_blank(cell: str) -> bool:
    """Empty, or one of the marks that tables print for "none"."""
    return len(cell) < 5 and cell.lower() in _BLANKS


def trimmed(text: str) -> str:
    """Without the spaces around it, and with the invisible ones that web pages and PDFs leave made plain."""
    if not text.isascii():
        text = text.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "")
    return text.strip()


def text_of(cell: str) -> str:
    """The name or prose in a cell. This undoes ``as_cell`` and ``escape.spreadsheet_cell``."""
    if isinstance(cell, Faulty):
        raise InputError(cell.reason)
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        try:
            return str(json.loads(cell))
        except ValueError:
            return cell
    return cell[1:] if _DEFUSED.match(cell) else str(cell)


def as_cell(text: str, *, quoted: bool = False) -> str:
    """``text`` itself if a table gives it back unchanged, and otherwise a JSON string, quotes and all."""
    survives = (
        text.isprintable()
        and text == text.strip()
        and not text.startswith(tuple("\"'#([`"))
        and unicodedata.is_normalized("NFC", text)
        and not _WORKBOOK_ESCAPE.search(text)
    )
    return text if survives and not quoted else json.dumps(text).replace("_x", r"\u005fx")
