"""From a TOML or JSON document as someone wrote it to the keys and values that the schema knows, in either format.

Whatever isn't recognised is left as it stands, for the schema to name with its fix. In format 2 the names of resources
and data are the author's. Only the format's own keys are respelt, and not even those that a limit or a formula has.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from functools import partial
from typing import Any, NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.instances import values, vocabulary
from arap_verify.files.numbers import is_number
from arap_verify.problem.general_schema import data_names
from arap_verify.problem.records import subsystem_place
from arap_verify.problem.settings import COMPONENT_KEYS, SUBSYSTEM_KEYS

_TABLES = ("limits", "use", "subsystem", "component")

Entry = tuple[str, object]


class Dialect(NamedTuple):
    """How a format reads one key with its value. ``inner`` is also told the names of the author's own data."""

    top: Callable[[str, object], Entry]
    limit: Callable[[str, object], Entry]
    inner: Callable[[Container[str], str, object], Entry]
    has_catalogues: bool


def respell(document: dict[str, Any], dialect: Dialect) -> dict[str, Any]:
    top = _table(document, dialect.top)
    if isinstance(top.get("limits"), dict):
        with located("[limits]"):
            top["limits"] = _table(top["limits"], dialect.limit)
    if isinstance(rows := top.get("subsystem"), list):
        caps.require_within(len(rows), caps.SUBSYSTEMS, "subsystems")
        inner = partial(dialect.inner, data_names(top))
        for index, row in enumerate(rows):
            if isinstance(row, dict):
                with located(subsystem_place(index, row)):
                    rows[index] = _table(row, inner)
                    if dialect.has_catalogues:
                        _respell_catalogue(rows[index], inner)
    return top


def _respell_catalogue(row: dict[str, Any], read: Callable[[str, object], Entry]) -> None:
    if isinstance(listed := row.get("component"), dict):
        listed = row["component"] = [listed]
    if isinstance(listed, list):
        caps.require_within(len(listed), caps.TYPES, "types of component")
        for j, part in enumerate(listed):
            if isinstance(part, dict):
                with located(f"component {shown(name) if isinstance(name := part.get('name'), str) else j + 1}"):
                    listed[j] = _table(part, read)


def _table(given: dict[str, Any], read: Callable[[str, object], Entry]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    written: dict[str, str] = {}
    for text, value in given.items():
        if value is not None:
            key, meant = read(text, value)
            if written.setdefault(key, text) != text:
                raise InputError(f"{shown(written[key])} and {shown(text)} both give {key}; keep one")
            table[key] = meant
    return table


def _paper_entry(key_of: Callable[[str], str | None], text: str, value: object) -> Entry:
    return values.paper_entry(key, value) if (key := key_of(text)) else (text, value)


def _general_top(text: str, value: object) -> Entry:
    return _general_entry(key, value) if (key := vocabulary.top_key(text)) else (text, value)


def _general_inner(data: Container[str], text: str, value: object) -> Entry:
    key = None if text in data else vocabulary.inner_key(text)
    return _general_entry(key, value) if key else (text, _datum(text, value))


def _general_entry(key: str, value: object) -> Entry:
    if key == "use" and isinstance(value, dict):
        value = {name: values.formula_for(name, formula) for name, formula in value.items() if formula is not None}
    return key, value if key in _TABLES else values.value_for(key, value)


def _datum(name: str, value: object) -> object:
    if not isinstance(value, str) or (name == "kind" and not is_number(value)):
        return value
    if not is_number(value):
        fix = suggestion(name, dict.fromkeys([*COMPONENT_KEYS, *SUBSYSTEM_KEYS]))
        raise InputError(
            f"{shown(name)} is {shown(str(value))}, but data must be one finite number. If it is a key, {fix}"
        )
    return values.amount_for(name, value)


PAPER = Dialect(
    top=partial(_paper_entry, vocabulary.paper_top_key),
    limit=partial(_paper_entry, vocabulary.paper_limit_key),
    inner=lambda _, text, value: _paper_entry(vocabulary.paper_subsystem_key, text, value),
    has_catalogues=False,
)
GENERAL = Dialect(
    top=_general_top,
    limit=lambda name, limit: (name, values.amount_for(name, limit)),
    inner=_general_inner,
    has_catalogues=True,
)
