"""Writing an instance in any format, so that reading it gives the same instance."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from arap_verify.errors import InputError
from arap_verify.files.cells import as_cell
from arap_verify.files.instances.reader import load_instance
from arap_verify.files.output import guarding_inputs, json_text, require_writable, write_text
from arap_verify.files.tables.output import Cell, write_delimited, write_workbook
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import RANGE_KEYS, SUBSYSTEM_KEYS, TOP_KEYS, instance_to_dict

SUFFIXES = (".toml", ".json", ".csv", ".tsv", ".xlsx")
_ASSUMED_IN_A_ROW = 10


def save_instance(instance: Instance, path: str | Path) -> None:
    """Write the format that the suffix names: .toml, .json, .csv, .tsv or .xlsx."""
    write_commented(instance, path, {})


def convert_instance(source: str | Path, target: str | Path, overrides: Mapping[str, object] | None = None) -> Instance:
    """Rewrite ``source`` in the format of ``target``. Every value is kept; comments are not values."""
    suffix_of(target)
    with guarding_inputs():
        instance = load_instance(source, overrides)
        save_instance(instance, target)
    return instance


def suffix_of(path: str | Path) -> str:
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: can't tell the format from this name; end it in one of {', '.join(SUFFIXES)}")
    return suffix


def write_commented(instance: Instance, path: str | Path, comments: Mapping[str, Sequence[str]]) -> None:
    """``comments`` holds the lines that go above a top-level key. JSON has no place for them."""
    suffix, data = suffix_of(path), instance_to_dict(instance)
    require_writable(Path(path))
    if suffix == ".json":
        write_text(path, json_text(data))
    elif suffix == ".toml":
        write_text(path, _toml(data, comments))
    elif suffix == ".xlsx":
        write_workbook(path, "instance", _rows(data, comments))
    else:
        write_delimited(path, _rows(data, comments), "\t" if suffix == ".tsv" else ",")


def _toml(data: dict[str, Any], comments: Mapping[str, Sequence[str]]) -> str:
    """Laid out by hand, since tomli-w would put each end of a range on a line of its own."""

    def value(item: object) -> str:
        if isinstance(item, list):
            return f"[{', '.join(map(value, item))}]"
        text = tomli_w.dumps({"x": item}).removeprefix("x = ").removesuffix("\n")
        if not unicodedata.is_normalized("NFC", text):  # the reader composes accents, but not escaped ones
            text = re.sub(r"[^\0-\x7f]", lambda letter: rf"\U{ord(letter[0]):08X}", text)
        return text

    def pairs(table: dict[str, Any]) -> list[str]:
        return [f"{key} = {value(item)}" for key, item in table.items()]

    lines: list[str] = []
    for key in TOP_KEYS:
        lines += [""] * (key in ("limits", "subsystem")) + [f"# {line}" for line in comments.get(key, ())]
        if (item := data.get(key)) is None:
            continue
        if key == "limits":
            lines += ["[limits]", *pairs(item)]
        elif key == "subsystem":
            lines.append("\n\n".join("\n".join(["[[subsystem]]", *pairs(row)]) for row in item))
        else:
            lines += pairs({key: item})
    return "\n".join(lines) + "\n"


def _rows(data: dict[str, Any], comments: Mapping[str, Sequence[str]]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for key in TOP_KEYS:
        rows += [[]] * (key == "subsystem") + [[f"# {line}"] for line in comments.get(key, ())]
        if (item := data.get(key)) is None:
            continue
        if key == "subsystem":
            rows += _subsystem_rows(item)
        elif key == "limits":
            rows += [[f"limits.{name}", limit] for name, limit in item.items()]
        elif key == "paths":
            rows += [["path", *map(as_cell, path)] for path in item]
        elif key == "assumed":
            # In a cell that isn't quoted, a comma or a semicolon would part the entry in two.
            cells = [as_cell(entry, quoted=re.search("[,;]", entry) is not None) for entry in item]
            rows += [[key, *cells[i : i + _ASSUMED_IN_A_ROW]] for i in range(0, len(cells), _ASSUMED_IN_A_ROW)]
        else:
            rows.append([key, _cell(item)])
    return rows


def _subsystem_rows(subsystems: list[dict[str, Any]]) -> list[list[Cell]]:
    used = {key for row in subsystems for key in row}
    keys = [
        "name",
        "kind",
        *sorted((key for key in SUBSYSTEM_KEYS[2:] if key in used), key=lambda k: k not in RANGE_KEYS),
    ]
    rows: list[list[Cell]] = [[]]
    for key in keys:
        rows[0] += [f"{key}_low", f"{key}_high"] if key in RANGE_KEYS else [key]
    for row in subsystems:
        rows.append([])
        for key in keys:
            rows[-1] += row.get(key, [None, None]) if key in RANGE_KEYS else [_cell(row.get(key))]
    return rows


def _cell(value: Cell) -> Cell:
    return as_cell(value) if isinstance(value, str) else value
