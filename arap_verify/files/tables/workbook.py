"""XLSX workbooks.

The sheets are parsed here rather than by openpyxl, whose streaming mode trusts a sheet's stated size, doesn't see
merged or hidden cells, and gives a formula that was never calculated as an empty cell.
"""

from __future__ import annotations

import zipfile
import zlib
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import range_boundaries

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.tables.package import Attributes, Package
from arap_verify.files.tables.table import Remark, Table, has_content, is_comment
from arap_verify.files.tables.worksheet import RichText, Sheet, Style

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
_CELLS_PER_ELEMENT = 10  # what a note, a style or a sheet counts for against the limit on cells: a rough choice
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
        self._strings: list[str] = []
        self._styles: list[Style] = []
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
            self._read_styles(parts["styles"])
        return [self._table(sheet, path) for sheet, path in zip(sheets, paths, strict=True)]

    def _spend(self, cells: int) -> None:
        """Count cells that are held in memory, the empty ones to the left of a filled one among them."""
        self._cells += cells
        caps.require_within(self._cells, caps.CELLS, "cells")

    def _table(self, attributes: Attributes, path: str) -> Table:
        sheet, hidden = Sheet(self._strings, self._styles, self._spend), attributes.get("state", "visible") != "visible"
        if not hidden:
            self._package.walk(path, sheet.visit)
            sheet.remarks += [Remark(row.line, row.text) for row in sheet.rows if is_comment(row)]
            for kind, part in self._package.links(path).values():
                if kind in ("comments", "drawing"):
                    sheet.remarks += self._notes(part)
        return Table(
            list(filter(has_content, sheet.rows)).__iter__,
            sheet=attributes["name"],
            hidden=hidden,
            hidden_rows=tuple(sheet.hidden_rows),
            remarks=sheet.remarks.__iter__,
            banners=sheet.banners,
            sums=sheet.sums,
        )

    def _notes(self, part: str) -> list[Remark]:
        """The notes on cells, or the text boxes of a drawing, which belong to no row."""
        found, text = [], RichText()

        def visit(tag: str, parent: str, attributes: Attributes, content: str) -> None:
            if tag == "comment":
                column, line = range_boundaries(attributes["ref"])[:2]
                found.append(Remark(line, text.take(), column - 1))
                self._spend(_CELLS_PER_ELEMENT)
            elif tag == "p" and text.runs:
                found.append(Remark(0, text.take()))
                self._spend(_CELLS_PER_ELEMENT)
            else:
                text.visit(tag, parent, attributes, content)

        self._package.walk(part, visit)
        return found

    def _elements(self, part: str, parent: str) -> list[Attributes]:
        found: list[Attributes] = []

        def visit(_: str, inside: str, attributes: Attributes, __: str) -> None:
            if inside == parent:
                self._spend(_CELLS_PER_ELEMENT)
                found.append(attributes)

        self._package.walk(part, visit)
        return found

    def _read_strings(self, part: str) -> None:
        caps.require_within(self._package.count(part, b"si>") // 2, caps.CELLS, "cells")
        text = RichText()

        def visit(tag: str, parent: str, attributes: Attributes, content: str) -> None:
            if tag == "si":
                self._strings.append(text.take())
            else:
                text.visit(tag, parent, attributes, content)

        self._package.walk(part, visit)

    def _read_styles(self, part: str) -> None:
        own = {int(each["numFmtId"]): each["formatCode"] for each in self._elements(part, "numFmts")}
        codes = BUILTIN_FORMATS | _LOCAL_DATES | own
        struck = [False]  # of each font, and last of the one that is being read

        def visit(tag: str, parent: str, attributes: Attributes, _: str) -> None:
            if parent == "fonts":
                self._spend(1)
                struck.append(False)
            elif tag == "strike" and parent == "font":
                struck[-1] = attributes.get("val") not in ("0", "false")

        self._package.walk(part, visit)
        for style in self._elements(part, "cellXfs"):
            font = int(style.get("fontId", 0))
            is_struck = font < len(struck) - 1 and struck[font]
            self._styles.append(Style(codes.get(int(style.get("numFmtId", 0)), "General"), is_struck))
