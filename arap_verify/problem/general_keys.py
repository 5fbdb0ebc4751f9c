"""The keys of ``--set`` and ``assumed`` in format 2, and the places in an instance's dictionary that they name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.problem.general_schema import PLAIN_KEYS, data_names, with_component_list
from arap_verify.problem.settings import (
    COMPONENT_KEYS,
    LIFE_KEYS,
    REPAIR_KEYS,
    SUBSYSTEM_KEYS,
    keys_in_force,
    keys_where,
)

Place = tuple[dict[str, Any], str]  # a table, and a key of it
_OF_EVERY_SUBSYSTEM = keys_where(shared="copy")
# Setting one key of a group removes the others.
_RIVALS = (LIFE_KEYS, REPAIR_KEYS, ("paths", "structure", "terminals"))


def set_value(data: dict[str, Any], key: str, value: object) -> None:
    """Change ``data`` in place. None removes the value, so that its default holds."""
    own_words = data_names(data).intersection(COMPONENT_KEYS)
    for table, field in places_of(data, key):
        for rivals in (keys_in_force(keys, own_words) for keys in _RIVALS):
            for rival in rivals if field in rivals else ():
                table.pop(rival, None)
        table[field] = value
        if value is None:
            del table[field]
        elif key == "count" and isinstance(value, list | tuple) and len(value) == 2:
            needed = table.get("needed", 1)  # one range for all can't start below what a subsystem needs
            if all(isinstance(n, int | float) for n in (*value, needed)) and 0 < value[0] < needed <= value[1]:
                table[field] = [needed, value[1]]


def places_of(data: dict[str, Any], key: str) -> list[Place]:
    """Where ``key`` points. ``data`` is brought towards the canonical form on the way.

    Raises InputError if it points nowhere.
    """
    listed, own_words = data.get("subsystem"), data_names(data)
    if isinstance(listed, list):
        listed[:] = [with_component_list(row, own_words) if isinstance(row, dict) else row for row in listed]
    rows = [row for row in listed if isinstance(row, dict)] if isinstance(listed, list) else []
    limits = _inner(data, "limits")
    if key in keys_in_force(PLAIN_KEYS, own_words.intersection(keys_where(reserved=False))):
        return [(data, key)]
    if key in keys_in_force(_OF_EVERY_SUBSYSTEM, own_words):
        having = [row for row in rows if key != "crews" or any(p.keys() & REPAIR_KEYS for p in _parts(row))]
        if rows and not having:
            raise InputError("nothing is repaired; first give some part a repair_rate or an mttr")
        return [(row, key) for row in having]
    for row, rest in _named(rows, key):
        return _within_subsystem(row, rest, own_words)
    owner, _, name = key.partition(".")
    if owner in ("limits", "use") and name:
        return [(_inner(data, owner), name)]
    parts = [part for row in rows for part in _parts(row)]
    if key in limits or (key == "cost" and any(key in part for part in parts)):
        return [(limits, key)]
    if holders := [(part, key) for part in parts if key in part or key in COMPONENT_KEYS]:
        return holders
    if name:
        names = ["limits", "use", *(str(row.get("name")) for row in rows)]
        raise InputError(f"no subsystem is named {shown(owner)}; {suggestion(owner, names)}")
    known = [*PLAIN_KEYS, *_OF_EVERY_SUBSYSTEM, *limits, *COMPONENT_KEYS[1:]]
    raise InputError(f"unknown key {shown(key)}; {suggestion(key, known)}")


def _within_subsystem(row: dict[str, Any], key: str, own_words: set[str]) -> list[Place]:
    if key in keys_in_force(SUBSYSTEM_KEYS, own_words):
        return [(row, key)]
    parts = _parts(row)
    for j, part in enumerate(parts, 1):
        part.setdefault("name", f"T{j}")
    for part, field in _named(parts, key):
        return [(part, field)]
    owner, dot, name = key.partition(".")
    if not dot:
        return [(part, key) for part in parts]
    if owner == "use":
        return [(_inner(row, "use"), name)]
    if owner in map(str, range(1, len(parts) + 1)):
        return [(parts[int(owner) - 1], name)]
    raise InputError(f"no component is named {shown(owner)}; {suggestion(owner, [str(p['name']) for p in parts])}")


def _named(tables: list[dict[str, Any]], key: str) -> Iterator[Place]:
    """The tables whose name starts ``key``, with the rest of it. A name may hold dots, so the longest comes first."""
    starts = [table for table in tables if key.startswith(f"{table.get('name')}.")]
    for table in sorted(starts, key=lambda table: -len(str(table.get("name")))):
        yield table, key[len(str(table.get("name"))) + 1 :]


def _parts(row: dict[str, Any]) -> list[dict[str, Any]]:
    listed = row["component"] if isinstance(row["component"], list) else [row["component"]]
    return [part for part in listed if isinstance(part, dict)]


def _inner(table: dict[str, Any], key: str) -> dict[str, Any]:
    """What is not a table is left for validation to name."""
    inner = table.setdefault(key, {})
    return inner if isinstance(inner, dict) else {}
