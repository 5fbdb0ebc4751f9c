"""An instance kept as a table: a subsystem in each row under a header, and the settings in rows of their own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, located, shown
from arap_verify.files import spelling
from arap_verify.files.cells import is_blank, text_of
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.columns import RANGES, Column, is_header, read_header, with_second_line
from arap_verify.files.instances.respelling import respell_value
from arap_verify.files.instances.settings import Settings, Written, as_setting, require_not_misspelt
from arap_verify.files.numbers import Notation
from arap_verify.files.tables.table import Row, Table, is_footnote
from arap_verify.problem.schema import KEYS_OF_KIND, LIMIT_KEYS


@dataclass
class _Sheet:
    """A table's rows, sorted by what they hold."""

    table: Table
    width: int = 0
    columns: dict[int, Column | None] = field(default_factory=dict)
    subsystems: list[Row] = field(default_factory=list)
    settings: list[Written] = field(default_factory=list)
    titles: list[Row] = field(default_factory=list)


def document_of(tables: list[Table]) -> tuple[dict[str, Any], list[str]]:
    """The instance in format 1's keys, and the place of each subsystem."""
    sheets = [
        sheet for sheet in map(_sort_rows, tables) if sheet.columns or any(s.shapes_model for s in sheet.settings)
    ]
    main = _main_sheet(sheets)
    notation = Notation(lambda: _numbers(sheets))
    settings = Settings(notation)
    for sheet in sheets:
        if sheet.table.hidden_rows:
            raise InputError(f"{sheet.table.place(sheet.table.hidden_rows[0])} is hidden; show it, or delete it")
        for title in sheet.titles:
            with located(sheet.table.place(title.line)):
                require_not_misspelt(title)
        for written in sheet.settings:
            settings.add(written)
    subsystems = [_subsystem(main, row, number, notation, settings) for number, row in enumerate(main.subsystems, 1)]
    _require_one_unit(main, [written.column for sheet in sheets for written in sheet.settings])
    return settings.document() | {"subsystem": subsystems}, [main.table.place(row.line) for row in main.subsystems]


def require_settings(document: dict[str, Any]) -> None:
    """Name all that a table lacks at once, with the two ways to supply it."""
    missing = [key for key in ("mission_time", "operating_time") if key not in document]
    missing += [f"limits.{key}" for key in LIMIT_KEYS if key not in document.get("limits", {})]
    if missing:
        raise InputError(
            f"missing {', '.join(missing)}; above the table, add a row with each key and its value, or give "
            + " ".join(f"--set {key}=..." for key in missing)
        )


def _sort_rows(table: Table) -> _Sheet:
    sheet, header = _Sheet(table), None
    for count, row in enumerate(table.rows(), 1):
        caps.require_within(count, caps.INSTANCE_ROWS, "rows")
        if header is None:
            if is_header(row):
                header, sheet.width = row, len(row.cells)
                below = next(islice(table.rows(), count, None), None)
                sheet.columns = read_header(table, (below and with_second_line(row, below)) or row)
            elif setting := as_setting(table, row):
                sheet.settings.append(setting)
            else:
                sheet.titles.append(row)
        elif row.cells == header.cells or (not sheet.subsystems and with_second_line(header, row)):
            continue
        elif not _has_kind(sheet, row) and (setting := as_setting(table, row)) and setting.fits_its_row:
            sheet.settings.append(setting)
        elif not _is_caption(row):
            sheet.subsystems.append(row)
            caps.require_within(len(sheet.subsystems), caps.SUBSYSTEMS, "subsystems")
    return sheet


def _main_sheet(sheets: list[_Sheet]) -> _Sheet:
    headed = [sheet for sheet in sheets if sheet.columns]
    if len(headed) > 1:
        names = " and ".join(shown(sheet.table.sheet) for sheet in headed[:2])
        raise InputError(
            f"the sheets {names} both list subsystems; keep one instance in a workbook, or hide the others"
        )
    if not headed:
        raise InputError(
            "found no header; put one subsystem in each row, under headings such as name, kind, count, failure_rate, "
            "alpha, beta, weight and volume (arap-verify init starter.csv writes an example)"
        )
    if not headed[0].subsystems:
        raise InputError("there is no subsystem; add a row for each under the header")
    return headed[0]


def _has_kind(sheet: _Sheet, row: Row) -> bool:
    kinds = (row.cell(index) for index, column in sheet.columns.items() if column and column.key == "kind")
    return any(vocabulary.word_for("kind", cell) for cell in kinds)


def _is_caption(row: Row) -> bool:
    """A footnote, or a line such as "Repairable" over a group of rows. A name with no figures is neither."""
    (_, first), *rest = row.filled()
    group = spelling.squash(first).removesuffix("subsystems")
    return is_footnote(row) or (not rest and vocabulary.word_for("kind", group) is not None)


def _numbers(sheets: list[_Sheet]) -> Iterator[str]:
    for sheet in sheets:
        yield from (written.cells[0] for written in sheet.settings if written.cells and written.is_numeric)
        indices = [i for i, column in sheet.columns.items() if column and column.key not in ("name", "count")]
        yield from (row.cell(index) for row in sheet.subsystems for index in indices)


def _subsystem(sheet: _Sheet, row: Row, number: int, notation: Notation, settings: Settings) -> dict[str, object]:
    numeric = {i for i, column in sheet.columns.items() if column and column.key not in ("name", "kind")}
    if split := sheet.table.split_number(row, sheet.width, numeric):
        raise InputError(f"{sheet.table.place(row.line, split[0])}: {split[1]}")
    given: dict[str, Any] = {}
    for index, cell in row.filled():
        place = sheet.table.place(row.line, index)
        if index not in sheet.columns:
            raise InputError(
                f"{place}: {shown(cell)} has no heading; give the column one, or, if a comma has split a cell, "
                "put that cell in quotes"
            )
        if (column := sheet.columns[index]) is None or (is_blank(cell) and column.key != "name"):
            continue
        if column.setting:
            settings.add(Written(column, [cell], place), may_repeat=True)
            continue
        with located(f"{place} ({column})"):
            percent = column.unit == "%"
            if column.key in ("name", "kind"):
                given[column.key] = text_of(cell)
            elif column.end:
                given.setdefault(column.key, [None, None])[column.end == "high"] = notation.number(
                    cell, percent=percent
                )
            else:
                given[column.key] = (notation.ends if column.key in RANGES else notation.number)(cell, percent=percent)
    with located(sheet.table.place(row.line)):
        return _completed(given, number)


def _completed(given: dict[str, Any], number: int) -> dict[str, object]:
    subsystem: dict[str, object] = {}
    for written, value in given.items():
        if isinstance(value, list) and None in value:
            end = "low" if value[0] is None else "high"
            raise InputError(f"{written} has no {end} end; fill in {written}_{end}, with equal ends to pin the value")
        key, value = respell_value(written, value)
        if key in subsystem:
            raise InputError(f"{key} is given both as a rate and as a mean time; keep one")
        subsystem[key] = value
    kind = max(KEYS_OF_KIND, key=lambda kind: len(subsystem.keys() & KEYS_OF_KIND[kind]))
    return {"name": f"S{number}", "kind": kind} | subsystem


def _require_one_unit(sheet: _Sheet, settings: list[Column]) -> None:
    """Units aren't converted, so an MTTF in years beside a mission in hours would be read wrongly."""
    columns = [column for column in (*settings, *sheet.columns.values()) if column]
    units = {unit: column for column in columns if (unit := spelling.time_unit(column.unit))}
    if len(units) > 1:
        listed = " and ".join(f"{column} is in {unit}" for unit, column in units.items())
        raise InputError(f"{listed}; units are not converted, so give every time and rate in the same one")
