"""From a TOML or JSON document as someone wrote it to format 2 as the schema knows it.

The names of resources and data are the author's, and stay as they are. Only the format's own keys are respelt, and not
even those where a limit or a formula has that spelling.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.instances import general_words as words
from arap_verify.files.numbers import is_number
from arap_verify.problem.general_schema import data_names
from arap_verify.problem.records import subsystem_place
from arap_verify.problem.settings import COMPONENT_KEYS, SUBSYSTEM_KEYS

_TABLES = ("limits", "use", "subsystem", "component")


def respell_general(document: dict[str, Any]) -> dict[str, Any]:
    top = _table(document, words.top_key)
    if isinstance(limits := top.get("limits"), dict):
        with located("[limits]"):
            top["limits"] = {name: words.amount_for(name, limit) for name, limit in limits.items() if limit is not None}
    if isinstance(rows := top.get("subsystem"), list):
        caps.require_within(len(rows), caps.SUBSYSTEMS, "subsystems")
        data = data_names(top)
        for index, row in enumerate(rows):
            if isinstance(row, dict):
                with located(subsystem_place(index, row)):
                    rows[index] = _subsystem(row, lambda text: None if text in data else words.inner_key(text))
    return top


def _subsystem(given: dict[str, Any], spell: Callable[[str], str | None]) -> dict[str, Any]:
    row = _table(given, spell, has_data=True)
    if isinstance(listed := row.get("component"), dict):
        listed = row["component"] = [listed]
    if isinstance(listed, list):
        caps.require_within(len(listed), caps.TYPES, "types of component")
        for j, part in enumerate(listed):
            if isinstance(part, dict):
                with located(f"component {shown(name) if isinstance(name := part.get('name'), str) else j + 1}"):
                    listed[j] = _table(part, spell, has_data=True)
    return row


def _table(given: dict[str, Any], spell: Callable[[str], str | None], *, has_data: bool = False) -> dict[str, Any]:
    table: dict[str, Any] = {}
    written: dict[str, str] = {}
    for text, value in given.items():
        if value is None:
            continue
        if (key := spell(text)) is None:
            table[text] = _datum(text, value) if has_data else value
            continue
        if written.setdefault(key, text) != text:
            raise InputError(f"{shown(written[key])} and {shown(text)} both give {key}; keep one")
        if key == "use" and isinstance(value, dict):
            value = {name: words.formula_for(name, formula) for name, formula in value.items() if formula is not None}
        table[key] = value if key in _TABLES else words.value_for(key, value)
    return table


def _datum(name: str, value: object) -> object:
    if not isinstance(value, str) or (name == "kind" and not is_number(value)):
        return value
    if not is_number(value):
        fix = suggestion(name, dict.fromkeys([*COMPONENT_KEYS, *SUBSYSTEM_KEYS]))
        raise InputError(
            f"{shown(name)} is {shown(str(value))}, but data must be one finite number. If it is a key, {fix}"
        )
    return words.amount_for(name, value)
