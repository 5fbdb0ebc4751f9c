"""Writing an instance in any format, so that reading it gives the same instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.reader import load_instance
from arap_verify.files.instances.toml_text import toml_text
from arap_verify.files.output import guarding_inputs, json_text, require_writable, write_text
from arap_verify.files.tables.output import write_delimited, write_workbook
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict, stated_dict

SUFFIXES = (".toml", ".json", ".csv", ".tsv", ".xlsx")


def save_instance(instance: Instance, path: str | Path) -> None:
    """Write an instance of either format, so that ``load_instance`` reads back the same one.

    Args:
        instance: what to write.
        path: its suffix tells the kind of file: .toml, .json, .csv, .tsv or .xlsx.

    Raises:
        InputError: for any other suffix, a place that can't be written, or text too long for a cell.
    """
    write_commented(instance, path, {})


def convert_instance(
    source: str | Path,
    target: str | Path,
    overrides: Mapping[str, object] | None = None,
    *,
    format: int | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
) -> Instance:
    """Rewrite an instance as another kind of file, and return it. Every value is kept; comments are not values.

    Args:
        source, overrides, columns, rows: as for ``load_instance``.
        target: as for ``save_instance``.
        format: 2 lifts an instance of format 1, after the overrides are set. By default the format stays.

    Raises:
        InputError: as those two do, and if ``target`` is ``source`` or the instance can't have that format.
    """
    suffix_of(target)
    with guarding_inputs():
        instance = load_instance(source, overrides, columns=columns, rows=rows)
        if format not in (None, instance.format, 2):
            raise InputError(f"{source} is of format {instance.format}, and can't be written in format {shown(format)}")
        instance = instance.to_format_2().with_reading(instance.reading) if format == 2 else instance
        save_instance(instance, target)
    return instance


def suffix_of(path: str | Path) -> str:
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: can't tell the format from this name; end it in one of {', '.join(SUFFIXES)}")
    return suffix


def write_commented(instance: Instance, path: str | Path, comments: Mapping[str, Sequence[str]]) -> None:
    """``comments`` holds the lines that go above a top-level key. JSON has no place for them."""
    suffix = suffix_of(path)
    data = instance_to_dict(instance) if instance.format == 1 else stated_dict(instance)
    require_writable(Path(path))
    if suffix == ".json":
        write_text(path, json_text(data))
    elif suffix == ".toml":
        write_text(path, toml_text(data, comments))
    else:
        from arap_verify.files.instances.tabular.writer import table_rows  # most commands write no table

        rows = table_rows(data, comments)
        if suffix == ".xlsx":
            write_workbook(path, "instance", rows)
        else:
            write_delimited(path, rows, "\t" if suffix == ".tsv" else ",")
