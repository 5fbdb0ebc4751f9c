"""The one reader of instances."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.bundled import bundled_models, locate
from arap_verify.files.instances.document_keys import GENERAL, PAPER, respell
from arap_verify.files.instances.from_dictionary import format_in, instance_of
from arap_verify.files.instances.lines import line_of
from arap_verify.files.sources import Document, read_source
from arap_verify.files.tables.directions import Directions
from arap_verify.files.text import read_text
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import stated_dict


def load_instance(
    source: str | Path,
    overrides: Mapping[str, object] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
) -> Instance:
    """Read an instance of either format. If it is a table, its ``reading`` says how that was read.

    Args:
        source: a TOML, JSON, CSV, TSV or XLSX file, or the name of a bundled model.
        overrides: new values by the keys of ``--set``, such as ``limits.cost``, ``count`` or ``pumps.sealed.cost``.
            They are set before validation, so they can also supply what the file lacks. ``{"format": 2}`` lifts an
            instance of format 1 to format 2 before the others are set.
        columns: the meaning of a table's headings, as for ``--column``: ``{"Life": "mttf (years)", "Stock": "skip"}``.
        rows: ``"skip"`` or ``"keep"`` for a table's rows, by line number or first cell, as for ``--row``.

    Raises:
        InputError: naming the file, the place in it and the fix.
    """
    directions = Directions(columns, rows)
    instance = read_instance(source, overrides, directions)
    with located(source):
        if instance.reading is None and (columns or rows):
            raise InputError("this is no table, so --column and --row have nothing to act on; drop them")
        directions.require_all_found()
    return instance


def read_instance(source: str | Path, overrides: Mapping[str, object] | None, directions: Directions) -> Instance:
    """As ``load_instance``, for directions of which some may be meant for another file."""
    with located(source):
        if (path := locate(source, ".toml")) is None:
            raise InputError(f"no such file or bundled model; {suggestion(source, bundled_models())}")
        content = read_source(path, _is_heading)
        if isinstance(content, Document):
            return _from_document(content.content, path, dict(overrides or {}))
        from arap_verify.files.instances.tabular.reader import instance_in_tables  # most commands read no table

        return instance_in_tables(content, path, dict(overrides or {}), directions)


def _is_heading(cell: str) -> bool:
    from arap_verify.files.instances.tabular.dialects import is_paper_heading

    return is_paper_heading(cell)


def overridden(instance: Instance, overrides: Mapping[str, object]) -> Instance:
    """``instance`` as ``load_instance`` would give it from a file, with these overrides."""
    return instance_of(stated_dict(instance), overrides, instance.format)


def _from_document(document: object, path: Path, overrides: dict[str, object]) -> Instance:
    if not isinstance(document, dict):
        raise InputError(f"found {shown(document)}; an instance is one object, with format, name, limits and so on")
    if (version := format_in(document) or format_in(overrides)) is None:
        raise InputError(
            "missing key 'format'; add format = 1 for the paper's model, or format = 2 for parts, standby and formulas"
        )
    if version != "2":
        return instance_of(respell(document, PAPER), overrides, 1)
    try:
        return instance_of(respell(document, GENERAL), overrides, 2)
    except InputError as error:
        # With overrides the fault may not be in the file, and a pipe can't be read again.
        line = line_of(str(error), read_text(path)) if path.is_file() and not overrides else None
        with located(line):
            raise
