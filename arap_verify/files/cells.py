"""A value as a file holds it. Every cell is a string; three kinds of string know more about themselves."""

from __future__ import annotations

import html
import json
import re
import unicodedata
from itertools import product
from typing import Self

from arap_verify.errors import InputError

BLANKS = frozenset(
    "".join(letters)
    for mark in ("", "-", "--", "---", "–", "—", "−", "n/a", "n.a.", "na", "none", "null")
    for letters in product(*zip(mark, mark.upper(), strict=True))
) - {"nA"}  # which heads the number of active components
_DEFUSED = re.compile(r"'+\s*[=+\-@]")
_WORKBOOK_ESCAPE = re.compile("_x[0-9A-Fa-f]{4}_")

_LONGEST_MARKED = 2_000  # characters; a longer cell is prose, on which these patterns would be slow
# A sign of markup, or a letter or space after a digit. Most rows hold none, and one class is quick to look for.
_MARKED = re.compile(r"[*`<&^\[_$\\a-d ](?<![^0-9][a-d ])")
_TAG = re.compile(r"<(/?(?:b|i|u|em|strong|span|mark|ins|sup|sub|br))(?: [^<>]*|/)?>", re.IGNORECASE)
_TAGS = {"sup": "^", "sub": "_", "br": " "}
_EMPHASIS = re.compile(r"(?<![^\s(\[,±])(\*{1,3}|_{1,2}|`)(?=[^\s*_])([^*_`]+?)\1(?![0-9])")
_MARK = r"\\?[*∗†‡§¶]|[ᵃᵇᶜᵈᵉᶠ]|\^\(?[a-z*∗†‡§#](?:,[a-z])*\)?"
_REFERENCE = re.compile(r"(?!^\[\^[\w-]+\]:)\[\^[\w-]+\]")  # Markdown's; the footnote itself keeps its mark
# A raised digit after 10 is a power, and a bare letter is a mark only after decimals.
_FOOTNOTE = re.compile(
    rf"(\.[0-9]+%?)(?: ?(?:[a-d]|\^[0-9]|[¹²³⁴⁵⁶⁷⁸⁹]|\^?\[[0-9]+\]))+$"
    # A web page's raised digit is copied as a plain one, after a space. Digits are grouped in threes, so it is none.
    rf"|^(0\.[0-9]{{4,}}) [1-9]$"
    rf"|(?:(?<=[0-9%)\]])(?: ?(?:{_MARK}))+(?= ?±|$))"
)


class Numeric(str):
    """A number that the file marks as one, so that its point is a decimal point.

    The string has the digits that are shown. ``stored`` has all of them, where a cell's format hides some. ``unit``
    is the text that the format prints beside them, and ``divisor`` is 1,000 where the format shows only the thousands.
    """

    __slots__ = ("divisor", "stored", "unit")
    stored: str
    unit: str
    divisor: int

    def __new__(cls, shown: str, stored: str | None = None, unit: str = "", divisor: int = 1) -> Self:
        cell = super().__new__(cls, shown)
        cell.stored, cell.unit, cell.divisor = shown if stored is None else stored, unit, divisor
        return cell


class Faulty(str):
    """A workbook's cell that holds no number, whatever it looks like. ``reason`` says why, and gives the fix."""

    __slots__ = ("reason",)
    reason: str

    def __new__(cls, shown: str, reason: str) -> Self:
        cell = super().__new__(cls, shown)
        cell.reason = reason
        return cell


class Spanned(str):
    """A copy of the cell above or to the left, which spans this place too."""

    __slots__ = ()


def is_blank(cell: str) -> bool:
    """Empty, or one of the marks that tables print for "none"."""
    return cell in BLANKS


def trimmed(text: str) -> str:
    """Without the spaces around it, and with the invisible ones that web pages and PDFs leave made plain."""
    if not text.isascii():
        text = text.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "")
    return text.strip()


def may_be_marked(text: str) -> bool:
    return not text.isascii() or _MARKED.search(text) is not None


def unmarked(cell: str) -> str:
    """Without the bold type of Markdown and HTML, and without the footnote marks that follow a number."""
    if isinstance(cell, Numeric | Faulty) or len(cell) > _LONGEST_MARKED or not may_be_marked(cell):
        return cell
    text = _TAG.sub(lambda tag: _TAGS.get(tag[1].lower(), ""), cell)
    if "&" in text:
        text = trimmed(html.unescape(text))
    text = _FOOTNOTE.sub(r"\1\2", _EMPHASIS.sub(r"\2", text).strip())
    text = _REFERENCE.sub("", text)
    return Spanned(text) if isinstance(cell, Spanned) else text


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
