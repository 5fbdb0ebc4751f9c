"""The tables of a web page, or of a journal's XML."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.files.tables.spans import Cell, Typeset, tables_of
from arap_verify.files.tables.table import Remark, Table

_TABLE = re.compile(r"<t(?:able|r)[\s>]", re.IGNORECASE)
_CELL = re.compile(r"<t[dh][\s>]", re.IGNORECASE)
_BLOCKS = ("p", "div", "li", "figcaption", "caption", "h1", "h2", "h3", "h4", "h5", "h6", "body")
_MOST_NOTES, _LONGEST_NOTE = 5, 300  # after a table; more or longer is the article going on
_UNSEEN = ("script", "style", "annotation", "annotation-xml")
# Without these, 0.93<sup>1</sup> would run together as 0.931.
_OPENERS = {"sup": "^", "sub": "_", "br": " ", "break": " ", "p": " ", "div": " ", "li": " ", "a": " ", "xref": " "}


def is_html(text: str) -> bool:
    return "<" in text and _TABLE.search(text) is not None and _CELL.search(text) is not None


def read_html(text: str) -> list[Table]:
    caps.require_within(text.count("<"), caps.CELLS, "tags")
    if re.search("(?:<[^<>]*+){200}", text):  # the parser would take quadratic time over these
        raise InputError("this is not valid HTML, since many of its tags are never closed; save the page again")
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # the parser's answer to a malformed declaration
        raise InputError(f"line {page.getpos()[0]}: this is not valid HTML; save the page again") from None
    page.close_cell()
    return tables_of([table for table in page.tables if table.rows], covered_cells_written=False)


class _Page(HTMLParser):
    """End tags of cells and rows may be left out. A table inside another is a table of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Typeset] = []
        self._open: list[int] = []
        self._cell: Cell | None = None
        self._pieces: list[str] = []
        self._unseen = ""
        self._heading = ""  # for the next table
        self._notes_left = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if not self._open and tag in (*_BLOCKS, "table"):
            self.close_prose()
        if tag in ("table", "tr", "td", "th") or (tag == "caption" and self._open):
            self.close_cell()
            if tag == "table" or not self._open:
                self._open.append(len(self.tables))
                self.tables.append(Typeset([], self._heading))
                self._heading, self._notes_left = "", _MOST_NOTES
            rows = self.tables[self._open[-1]].rows
            if tag == "tr" or (tag in ("td", "th") and not rows):
                rows.append((self.getpos()[0], []))
            if tag in ("td", "th"):
                self._cell = Cell("", _span(dict(attrs).get("colspan")), _span(dict(attrs).get("rowspan")))
        elif tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag in _OPENERS and self._pieces[-1:] != ["^"]:
            self._pieces.append(_OPENERS[tag])

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag == "caption" and self._open:
            table = self.tables[self._open[-1]]
            self.tables[self._open[-1]] = table._replace(caption=f"{table.caption} {''.join(self._pieces)}".strip())
        elif tag in _BLOCKS and not self._open:
            self.close_prose(is_heading=tag[0] == "h", is_caption=tag in ("figcaption", "caption"))
        elif tag in ("table", "tr", "td", "th"):
            self.close_cell()
            if tag == "table" and self._open:
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._pieces.append(data)

    def close_prose(self, *, is_heading: bool = False, is_caption: bool = False) -> None:
        """Text outside the tables. A heading is the next one's, and a short paragraph a note on the one before."""
        text, self._pieces = " ".join("".join(self._pieces).split()), []
        if not text or len(text) > _LONGEST_NOTE:
            return
        if is_heading:
            self._heading, self._notes_left = text, 0
        elif is_caption and self._notes_left == _MOST_NOTES and not self.tables[-1].caption:  # it is under its table
            self.tables[-1] = self.tables[-1]._replace(caption=text)
        elif is_caption or not self._notes_left or re.match(r"Table ?[0-9IVX]", text):
            self._heading, self._notes_left = f"{self._heading[-_LONGEST_NOTE:]} {text}".strip(), 0
        else:
            self.tables[-1] = self.tables[-1]._replace(notes=(*self.tables[-1].notes, Remark(self.getpos()[0], text)))
            self._notes_left -= 1

    def close(self) -> None:
        super().close()
        if not self._open:
            self.close_prose()

    def close_cell(self) -> None:
        if self._cell is not None:
            self.tables[self._open[-1]].rows[-1][1].append(self._cell._replace(text="".join(self._pieces)))
        self._cell, self._pieces = None, []


def _span(value: str | None) -> int:
    return int(digits[1]) if (digits := re.match(r"\s*([0-9]{1,6})", value or "")) else 1
