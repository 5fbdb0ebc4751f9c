"""XLSX workbooks.

The sheets are parsed here rather than by openpyxl, whose streaming mode trusts a sheet's stated size, doesn't see
merged or hidden cells, and gives a formula that was never calculated as an empty cell.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.escape import unescape

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Faulty, Numeric, trimmed
from arap_verify.files.tables.cell_formats import shown_number
from arap_verify.files.tables.package import Attributes, Package
from arap_verify.files.tables.table import Row, Table, has_content
from arap_verify.files.text import composed

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    RuntimeError,
    ArithmeticError,
)
_UNCALCULATED = "the cell's formula has no stored result; open the workbook in a spreadsheet, and save it again"
# The built-in formats that depend on the language are all dates.
_LOCAL_DATES = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy")


def read_workbook(data: bytes) -> list[Table]:
    """Every worksheet, in order. Hidden ones come with no rows."""
    try:
        return _Workbook(Package(data)).tables()
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the workbook is damaged or cut off ({shown(str(error))}); save it again as .xlsx") from None


class _Workbook:
    def __init__(self, package: Package) -> None:
        self._package = package
        roots = package.links("") if "_rels/.rels" in package else {}
        self._main = next((path for kind, path in roots.values() if kind == "officeDocument"), "")
        if not self._main.endswith(".xml") or "word/" in self._main:
            raise InputError("this is a zip file, but not an XLSX workbook; save the table as .xlsx or .csv")
        self._links = package.links(self._main)
        self.strings: list[str] = []
        self.formats: list[str] = []
        self._cells = 0

    def tables(self) -> list[Table]:
        parts = dict(self._links.values())
        sheets = self._elements(self._main, "sheets")
        caps.require_within(len(sheets), caps.WORKBOOK_PARTS, "sheets")
        paths = [self._links[next((v for k, v in sheet.items() if k.endswith(":id")), "")][1] for sheet in sheets]
        if len(set(paths)) < len(paths):
            raise ValueError("two sheets share one part")
        caps.require_within(sum(self._package.count(path, b"c>") for path in paths), caps.CELLS, "cells")
        if "sharedStrings" in parts:
            self._read_strings(parts["sharedStrings"])
        if "styles" in parts:
            own = {int(f["numFmtId"]): f["formatCode"] for f in self._elements(parts["styles"], "numFmts")}
            codes = BUILTIN_FORMATS | _LOCAL_DATES | own
            styles = self._elements(parts["styles"], "cellXfs")
            self.formats = [codes.get(int(style.get("numFmtId", 0)), "General") for style in styles]
        return [self._table(sheet, path) for sheet, path in zip(sheets, paths, strict=True)]

    def spend(self, cells: int) -> None:
        """Count cells that are held in memory, the empty ones to the left of a filled one among them."""
        self._cells += cells
        caps.require_within(self._cells, caps.CELLS, "cells")

    def _table(self, attributes: Attributes, path: str) -> Table:
        sheet, hidden = _Sheet(self), attributes.get("state", "visible") != "visible"
        if not hidden:
            self._package.walk(path, sheet.visit)
        rows = list(filter(has_content, sheet.rows))
        return Table(rows.__iter__, attributes["name"], hidden, tuple(sheet.hidden_rows))

    def _elements(self, part: str, parent: str) -> list[Attributes]:
        found: list[Attributes] = []

        def visit(_: str, inside: str, attributes: Attributes, __: str) -> None:
            if inside == parent:
                self.spend(10)
                found.append(attributes)

        self._package.walk(part, visit)
        return found

    def _read_strings(self, part: str) -> None:
        caps.require_within(self._package.count(part, b"si>") // 2, caps.CELLS, "cells")
        runs: list[str] = []

        def visit(tag: str, parent: str, attributes: Attributes, text: str) -> None:
            if tag == "t" and parent != "rPh":  # a phonetic guide is not part of the text
                runs.append(text)
            elif tag == "si":
                self.strings.append(_text(runs))
                runs.clear()

        self._package.walk(part, visit)


class _Sheet:
    """Gathers rows as the parser closes each element of a worksheet."""

    def __init__(self, workbook: _Workbook) -> None:
        self._workbook = workbook
        self.rows: list[Row] = []
        self.hidden_rows: list[int] = []
        self._line = self._column = 0
        self._cells: list[str] = []
        self._runs: list[str] = []
        self._formula = False

    def visit(self, tag: str, parent: str, attributes: Attributes, text: str) -> None:
        if tag == "v" or (tag == "t" and parent != "rPh"):
            self._runs.append(text)
        elif tag == "c":
            self._close_cell(attributes)
        elif tag == "f" and parent == "c":
            self._formula = True
        elif tag == "row" and parent == "sheetData":
            self._close_row(attributes)
        elif tag == "mergeCell":
            self._merge(attributes["ref"])

    def _close_cell(self, attributes: Attributes) -> None:
        letters = attributes.get("r", "").rstrip("0123456789")
        self._column = column_index_from_string(letters) if letters else self._column + 1
        if (self._runs or self._formula) and (cell := self._value(attributes)):
            self._put(self._cells, self._column, cell)
        self._runs, self._formula = [], False

    def _value(self, attributes: Attributes) -> str:
        kind, stored = attributes.get("t", "n"), "".join(self._runs)
        if kind in ("inlineStr", "str") and self._runs:
            return _text(self._runs)
        if not stored:
            return Faulty("a formula", _UNCALCULATED) if self._formula else ""
        if kind == "n":
            style, formats = int(attributes.get("s", 0)), self._workbook.formats
            return shown_number(stored.strip(), formats[style] if style < len(formats) else "General")
        if kind == "s":
            return self._workbook.strings[int(stored)]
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
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.append(line)
        self._line, self._column, self._cells = line, 0, []

    def _merge(self, area: str) -> None:
        """A merged cell holds for each of its rows; a merged number, for each of its columns too."""
        if not re.fullmatch(r"[A-Z]+[0-9]+(:[A-Z]+[0-9]+)?", area):
            return
        left, top, right, bottom = range_boundaries(area)
        first = bisect_left(self.rows, top, key=lambda row: row.line)
        rows = self.rows[first : bisect_right(self.rows, bottom, key=lambda row: row.line)]
        self._workbook.spend(len(rows))
        if rows and rows[0].line == top and (cell := rows[0].cell(left - 1)):
            columns = range(left, (right if isinstance(cell, Numeric) else left) + 1)
            self._workbook.spend(len(rows) * len(columns))
            for row in rows:
                for column in columns:
                    self._put(row.cells, column, cell)

    def _put(self, cells: list[str], column: int, cell: str) -> None:
        if (missing := column - len(cells)) > 0:
            self._workbook.spend(missing)
            cells.extend([""] * missing)
        cells[column - 1] = cell


def _text(runs: list[str]) -> str:
    return trimmed(composed(unescape("".join(runs))))
