"""Writing small test files in the forms that people's tools save them in."""

import csv
import io
import zipfile

import openpyxl

# Each takes clean text to bytes that must be read as the same thing.
SAVED = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "empty lines and stray spaces": lambda text: ("\n" + text.replace("\n", "  \n \n")).encode(),
    "decomposed accents": lambda text: text.replace("é", "e\u0301").encode(),
    "code fence": lambda text: f"```text\n{text}\n```\n".encode(),
}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def joined(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n", **options).writerows(rows)
    return text.getvalue()


def _width(rows):
    return max(map(len, rows))


# Each takes the rows of a clean table to text that must be read as the same thing.
TYPED = {
    "tabs": lambda rows: joined(rows, "\t"),
    "semicolons": lambda rows: joined(rows, ";"),
    "decimal commas": lambda rows: joined([[_comma(cell) for cell in row] for row in rows], ";"),
    "quoted decimal commas": lambda rows: joined([[_comma(cell) for cell in row] for row in rows]),
    "declared separator": lambda rows: "sep=;\n" + joined(rows, ";"),
    "all quoted": lambda rows: joined(rows, quoting=csv.QUOTE_ALL),
    "spaces around quotes": lambda rows: "".join(" , ".join(f'"{cell}"' for cell in row) + " \n" for row in rows),
    "padded cells": lambda rows: joined([[f"\xa0{cell} " for cell in row] for row in rows]),
    "title": lambda rows: joined([["Table 4: the best of all results"], [], ["Exported", "2024-01-31"], *rows]),
    "bare separators": lambda rows: joined([line for row in rows for line in (row, [""] * _width(rows))]),
    "a row of dashes": lambda rows: joined([rows[0], ["-"] * _width(rows), *rows[1:]]),
    "margins": lambda rows: joined([["", *row, ""] for row in rows]),
    "markdown": lambda rows: "".join(f"| {' | '.join(row)} |\n|---|:-:|\n" for row in rows),
}


def _comma(cell):
    return cell.replace(".", ",") if cell[:1] in "-0123456789" else cell


def write_workbook(path, *sheets, edit=None):
    """A cell is a value, or a value and its number format. ``edit`` may change the workbook before it is saved."""
    workbook = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = workbook.create_sheet() if number else workbook.active
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(line, column, value if value != "" else None)
                if code:
                    written.number_format = code
    if edit:
        edit(workbook)
    workbook.save(path)
    return path


def as_numbers(rows):
    """What a spreadsheet makes of a text table's cells."""

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [[typed(cell) for cell in row] for row in rows]


def rewrite_part(path, change, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts.get(part, b""))
    assert changed != parts.get(part)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in (parts | {part: changed}).items():
            archive.writestr(name, data)
    return path
