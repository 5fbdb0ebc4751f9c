"""The one way in for users' files: tell the format, and give back a document or tables."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from arap_verify.errors import InputError
from arap_verify.files.documents import parse_json, parse_toml
from arap_verify.files.spelling import squash
from arap_verify.files.tables.delimited import read_delimited
from arap_verify.files.tables.html import is_html, read_html
from arap_verify.files.tables.latex import is_latex, read_latex
from arap_verify.files.tables.marks import without_marks
from arap_verify.files.tables.table import Table
from arap_verify.files.text import decode, read_bytes

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx with no password",
    b"%PDF-": "a PDF; copy its table into a spreadsheet or a text file",
    b"\x1f\x8b": "compressed with gzip; unpack it",
}
_JSON_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[{\]])')
_TOML_TABLE = re.compile(r"^[ \t]*+\[\[? *(?:subsystem|limits) *\]", re.MULTILINE | re.IGNORECASE)


class Document(NamedTuple):
    """What a TOML or JSON file holds."""

    content: object


def read_source(path: Path, is_heading: Callable[[str], bool]) -> Document | list[Table]:
    """The content outranks the suffix. ``is_heading`` helps to find the separator of a text table."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        from arap_verify.files.tables.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(data)
    for start, advice in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"this is {advice}")
    text, suffix = decode(data), path.suffix.lower()
    del data
    if not text or text.isspace():
        raise InputError("the file is empty; save or export it again")
    if suffix == ".json" or _JSON_START.match(text):
        return Document(parse_json(text))
    # A cell of a CSV file may hold markup as its text.
    may_be_markup = suffix not in (".csv", ".tsv") or text[:1_000].lstrip().startswith(("<", "\\", "%"))
    if may_be_markup and suffix != ".toml" and not _TOML_TABLE.search(text):
        if is_html(text):
            return read_html(text)
        if is_latex(text):
            return read_latex(text)
    if suffix == ".toml" or (suffix not in (".csv", ".tsv") and _TOML_TABLE.search(text)):
        return Document(parse_toml(text))
    if suffix in (".html", ".htm", ".tex"):
        raise InputError("there is no table in it; a table that is a picture must be typed out, as CSV for instance")
    return [read_delimited(text, is_heading)]


def has_heading(path: Path | None, heading: str, *, within_text: bool = False) -> bool:
    """Whether a cell of the file's tables is so spelt. ``within_text`` also looks in longer cells, and in documents.

    A pipe can't be read twice, so it is taken to have the heading only ``within_text``, as is a faulty file.
    """
    wanted, words = squash(heading), _words(heading)
    if path is None or not path.is_file():
        return within_text
    try:
        content = read_source(path, lambda cell: squash(cell) == wanted)
        if isinstance(content, Document):
            return within_text and words in _words(str(content.content))
        rows = (row for table in content for row in without_marks(table).rows())
        return any(wanted in map(squash, row.cells) or (within_text and words in _words(row.text)) for row in rows)
    except InputError:
        return within_text


def _words(text: str) -> str:
    return " ".join(["", *re.findall(r"[^\W_]+", text.casefold()), ""])
