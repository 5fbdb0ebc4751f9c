"""One sheet of a workbook, with each cell as it is shown."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from arap_verify.errors import shown
from arap_verify.files.cells import Faulty, Numeric, trimmed
from arap_verify.files.tables.cell_formats import shown_number
from arap_verify.files.tables.package import Attributes
from arap_verify.files.tables.table import STRUCK_OUT, Remark, Row
from arap_verify.files.text import composed

_UNCALCULATED = "the cell's formula has no stored result; open the workbook in a spreadsheet, and save it again"
_RAISED = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")
_AREA = re.compile(r"(?<![\w!])([A-Z]{1,3})[0-9]+:\1([0-9]+)")


class Style(NamedTuple):
    code: str = "General"
    is_struck: bool = False


class RichText:
    """Gathers the runs of one text. A raised run stays raised, or 10⁶ would be 106, and 0.93¹ would be 0.931."""

    def __init__(self) -> None:
        self.runs: list[str] = []
        self._is_raised = False

    def visit(self, tag: str, parent: str, attributes: Attributes, text: str) -> None:
        if tag == "vertAlign":
            self._is_raised = attributes.get("val") == "superscript"
        elif tag == "v" or (tag == "t" and parent != "rPh"):  # a phonetic guide is not part of the text
            if self._is_raised and text.strip():
                text = text.translate(_RAISED) if re.fullmatch("[-−–+0-9 ]+", text) else f"^{text}"
            self.runs.append(text)
            self._is_raised = False

    def take(self) -> str:
        text, self.runs = "".join(self.runs), []
        return trimmed(composed(unescape(text)))


class Sheet:
    """Gathers rows as the parser closes each element. ``spend`` is told of the cells that are held in memory."""

    def __init__(self, strings: Sequence[str], styles: Sequence[Style], spend: Callable[[int], None]) -> None:
        self._strings, self._styles, self._spend = strings, styles, spend
        self.rows: list[Row] = []
        self.hidden_rows: list[int] = []
        self.remarks: list[Remark] = []
        self.banners: set[int] = set()
        self.sums: set[int] = set()
        self._line = self._column = 0
        self._cells: list[str] = []
        self._struck: list[int] = []
        self._summed: list[int] = []  # the last line of each area that a formula of this row takes from its own column
        self._text = RichText()
        self._formula: str | None = None

    def visit(self, tag: str, parent: str, attributes: Attributes, text: str) -> None:
        if tag == "c":
            self._close_cell(attributes)
        elif tag == "f" and parent == "c":
            self._formula = text
        elif tag == "row" and parent == "sheetData":
            self._close_row(attributes)
        elif tag == "mergeCell":
            self._merge(attributes["ref"])
        else:
            self._text.visit(tag, parent, attributes, text)

    def _close_cell(self, attributes: Attributes) -> None:
        letters = attributes.get("r", "").rstrip("0123456789")
        self._column = column_index_from_string(letters) if letters else self._column + 1
        if self._text.runs or self._formula is not None:
            number = int(attributes.get("s", 0))
            style = self._styles[number] if number < len(self._styles) else Style()
            if cell := self._value(attributes.get("t", "n"), style):
                self._put(self._cells, self._column, cell)
                if style.is_struck:
                    self._struck.append(self._column - 1)
        if self._formula:
            areas = _AREA.findall(self._formula[:1_000].replace("$", ""))
            self._summed += [int(last) for column, last in areas if column == letters]
        self._text.runs, self._formula = [], None

    def _value(self, kind: str, style: Style) -> str:
        if kind in ("inlineStr", "str") and self._text.runs:
            return self._text.take()
        if not (stored := "".join(self._text.runs)):
            return "" if self._formula is None else Faulty("a formula", _UNCALCULATED)
        if kind == "n":
            return shown_number(stored.strip(), style.code)
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "FALSE" if stored == "0" else "TRUE"
        if kind == "d":
            return shown_number("0", "yyyy")
        return Faulty(stored, f"the cell holds the error {shown(stored)}; mend its formula, or type the value")

    def _close_row(self, attributes: Attributes) -> None:
        line = int(attributes.get("r", self._line + 1))
        if line <= self._line:
            raise ValueError(f"row {line} is out of order")
        if self._cells:
            self.rows.append(Row(line, self._cells))
            self.remarks += [Remark(line, STRUCK_OUT, index) for index in self._struck]
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.append(line)
            if any(last < line for last in self._summed):
                self.sums.add(line)
        self._line, self._column, self._cells, self._struck, self._summed = line, 0, [], [], []

    def _merge(self, area: str) -> None:
        """A merged cell holds for each of its rows; a merged number, for each of its columns too."""
        if not re.fullmatch(r"[A-Z]+[0-9]+(:[A-Z]+[0-9]+)?", area):
            return
        left, top, right, bottom = range_boundaries(area)
        first = bisect_left(self.rows, top, key=lambda row: row.line)
        rows = self.rows[first : bisect_right(self.rows, bottom, key=lambda row: row.line)]
        self._spend(len(rows))
        if rows and rows[0].line == top and (cell := rows[0].cell(left - 1)):
            if right > left and len(rows[0].filled()) == 1:
                self.banners.add(top)
            columns = range(left, (right if isinstance(cell, Numeric) else left) + 1)
            self._spend(len(rows) * len(columns))
            for row in rows:
                for column in columns:
                    self._put(row.cells, column, cell)

    def _put(self, cells: list[str], column: int, cell: str) -> None:
        if (missing := column - len(cells)) > 0:
            self._spend(missing)
            cells.extend([""] * missing)
        cells[column - 1] = cell
