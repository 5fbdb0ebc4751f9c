"""``--set``, and the entries of ``assumed``, which have the same keys.

A key is read against the instance, since it may name a subsystem, and in format 2 the author's own resources and data.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.cells import is_blank, text_of, trimmed
from arap_verify.files.instances import values, vocabulary
from arap_verify.files.instances.lists import names_in, tables_in
from arap_verify.files.instances.vocabulary import PROSE_KEYS, RATE_OF_TIME
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import Names, squash
from arap_verify.problem.general_keys import set_value
from arap_verify.problem.general_schema import TOP_KEYS, data_names
from arap_verify.problem.schema import LIMIT_KEYS, apply_overrides
from arap_verify.problem.settings import COMPONENT_KEYS, SUBSYSTEM_KEYS, keys_where

_OWN_KEYS = frozenset([*TOP_KEYS, *SUBSYSTEM_KEYS, *COMPONENT_KEYS])
_NEVER_DATA = _OWN_KEYS.difference(keys_where(reserved=False))


def parse_override(assignment: str) -> tuple[str, object]:
    """``KEY=VALUE`` as given to ``--set``. What the two mean depends on the instance, so both stay text."""
    # A subsystem's name may hold an equals sign, so the key ends at the first one that follows a known key.
    cuts = [(assignment[:i].strip(), assignment[i + 1 :]) for i, sign in enumerate(assignment) if sign == "="]
    known = (cut for cut in cuts if _paper_key(cut[0], Names(())) or vocabulary.top_key(cut[0]))
    dotted = (cut for cut in cuts if "." in cut[0])
    key, text = next(chain(known, dotted, cuts), ("", ""))
    if not key:
        raise InputError(f"--set {shown(assignment)}: write KEY=VALUE, as in --set mission_time=70")
    return key, text_of(trimmed(text))


def set_overrides(
    document: dict[str, Any], overrides: Mapping[str, object], format: int, resource_of: Callable[[str], str] = str
) -> None:
    """Change ``document`` in place, in the order given. ``resource_of`` knows a table's other names for resources."""
    in_paper_keys: dict[str, object] = {}
    paper_names = names_in(document)
    for text, value in overrides.items():
        if not isinstance(text, str):
            raise InputError(
                f"the override {shown(text)} is not a key; write one such as 'mission_time' or 'S7.volume'"
            )
        with located(f"--set {text}"):
            if format == 2:
                _set(document, text, value, _Keys(document, resource_of))
            else:
                key, meant = _paper_override(text, value, paper_names)
                in_paper_keys.pop(key, None)  # a key that is spelt in two ways counts where it comes last
                in_paper_keys[key] = meant
    if in_paper_keys:  # they are set together, so a subsystem that one renames keeps its old name for the others
        document |= apply_overrides(document, in_paper_keys)


def respell_assumed(document: dict[str, Any], entries: list[object], format: int) -> list[object]:
    keys, names = _Keys(document, str), names_in(document)

    def respelt(entry: str) -> str:
        if format == 2:
            return ".".join(filter(None, keys.resolve(entry)))
        owner, dot, field = (_paper_key(entry, names) or entry).rpartition(".")
        return owner + dot + (RATE_OF_TIME.get(field, field) if dot else field)

    return [respelt(entry) if isinstance(entry, str) else entry for entry in entries]


def _set(document: dict[str, Any], text: str, value: object, keys: _Keys) -> None:
    owner, field = keys.resolve(text)
    if not owner and field in keys_where(shared="default") and not keys.is_datum(field):
        _require_effect(document, field)
    meant = _value(owner, field, value, keys.is_datum(field))
    if owner == "limits" and meant is None:
        _drop_resource(document, field)
    for each in _owners(document, owner):
        set_value(document, f"{each}.{field}" if each else field, meant)


def _paper_override(text: str, value: object, names: Names) -> tuple[str, object]:
    """An unknown key stays as it is, for the schema to name. One number pins a range."""
    for_all = vocabulary.paper_subsystem_key(text)
    key = for_all if for_all in values.RANGES else _paper_key(text, names)
    if key is None:
        return text, value
    owner, dot, field = key.rpartition(".")
    is_pinned = field in values.RANGES and isinstance(value, int | float)
    field, meant = values.paper_entry(field, [value, value] if is_pinned else value)
    return owner + dot + field, meant


def _paper_key(text: str, names: Names) -> str | None:
    """s7.Volume is S7.volume, and W is limits.weight. A mean time keeps its own name."""
    if (limit := text.removeprefix("limits.")) in LIMIT_KEYS:
        return f"limits.{limit}"
    owner, dot, field = text.rpartition(".")
    name = names.find(owner)
    if not dot or (name is None and vocabulary.paper_top_key(owner) == "limits"):
        return vocabulary.paper_setting_key(text)
    return f"{name or owner}.{key}" if (key := vocabulary.paper_subsystem_key(field)) else None


class _Keys:
    """Spells a key as an instance of format 2 does, where it differs only in case or spaces."""

    def __init__(self, document: Mapping[str, Any], resource_of: Callable[[str], str]) -> None:
        self._resource_of = resource_of
        rows = tables_in(document.get("subsystem"))
        self._rows = {row["name"]: row for row in rows if isinstance(row.get("name"), str)}
        self._subsystems = Names(self._rows)
        self._limits = list(_table(document.get("limits")))
        self._data = data_names(document)
        held = {key for part in _parts(rows) for key in part}
        # Capacity and demand are settings only together. Alone, each is a resource that may lack its limit yet.
        has_demand = any("demand" in table for table in (document, *rows))
        has_capacity = "capacity" in held - self._data
        self._data |= held - _OWN_KEYS
        if not has_capacity:
            self._data |= held & {"demand"}
        elif not has_demand:
            self._data.add("capacity")
        self._in_formulas = data_names({**document, "limits": None})
        self._loose_data = Names(self._data)
        self._has_cost = "cost" in self._data or "cost" in _table(document.get("use"))

    def resolve(self, text: str) -> tuple[str, str]:
        """What owns the value, such as ``limits``, ``pumps.use`` or ``pumps.sealed``, and the value's own name."""
        if text not in self._data and "." not in text and (key := vocabulary.top_key(text)):
            return "", key
        for name, rest in _cuts(text):
            if subsystem := self._subsystems.find(name):
                owner, field = self._within(self._rows[subsystem], rest)
                return f"{subsystem}.{owner}" if owner else subsystem, field
        owner, _, rest = text.partition(".")
        if owner == "*" and rest:
            inner, field = self._within({}, rest)
            return f"*.{inner}" if inner else "*", field
        if rest and (table := vocabulary.top_key(owner)) in ("limits", "use"):
            return table, self._datum(rest)
        if text not in self._data and squash(text) == "budget":
            cost = self._datum("cost")
            return "limits", cost if cost in self._data or self._has_cost or not self._limits else self._limits[0]
        if rest:
            return "", text
        field = self._field(text)
        if field in self._data and field not in self._in_formulas:  # a resource, though it may lack its limit yet
            return "limits", field
        return ("limits", field) if field in self._limits and field not in _NEVER_DATA else ("", field)

    def is_datum(self, name: str) -> bool:
        return name in self._data

    def _within(self, row: Mapping[str, Any], text: str) -> tuple[str, str]:
        names = names_in(row, "component")
        for name, rest in _cuts(text):
            if component := names.find(name):
                return component, self._field(rest)
        owner, _, rest = text.partition(".")
        if not rest:
            return "", self._field(text)
        return ("use", self._datum(rest)) if squash(owner) == "use" else (owner, self._field(rest))

    def _field(self, text: str) -> str:
        return text if text in self._data else vocabulary.inner_key(text) or self._datum(text)

    def _datum(self, text: str) -> str:
        return self._loose_data.find(text) or self._resource_of(text)


def _cuts(text: str) -> Iterable[tuple[str, str]]:
    """A name may hold dots, so the longest comes first."""
    return ((text[:i], text[i + 1 :]) for i in reversed(range(len(text))) if text[i] == ".")


def _parts(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A subsystem with no list of components holds the figures of its one type itself."""
    return [part for row in rows for part in tables_in(row.get("component", [row]))]


def _table(given: object) -> dict[str, Any]:
    return given if isinstance(given, dict) else {}


def _value(owner: str, field: str, value: object, is_datum: bool) -> object:
    is_named = owner in ("limits", "use") or owner.endswith(".use")  # the field is a resource, whatever it is called
    if field in ("limits", "use", "subsystem", "component") and not is_named:
        raise InputError(f"{field} is a table; set one value of it, as in limits.cost=90 or pumps.sealed.cost=28")
    if isinstance(value, str) and is_blank(value) and (is_named or field not in PROSE_KEYS):
        return None
    if is_named:
        return values.amount_for(field, value) if owner == "limits" else values.formula_for(field, value)
    if is_datum and field not in _NEVER_DATA:
        return values.amount_for(field, value)
    if field in _OWN_KEYS or is_datum or (isinstance(value, str) and is_number(value)):
        return values.value_for(field, value)
    return value  # under an unknown key, so that the message is about the key


def _require_effect(document: Mapping[str, Any], key: str) -> None:
    rows = tables_in(document.get("subsystem"))
    if rows and all(key in row for row in rows):
        raise InputError(f'this is a default, and every subsystem gives its own; set theirs with --set "*.{key}=..."')


def _owners(document: Mapping[str, Any], owner: str) -> list[str]:
    """A star stands for every subsystem, unless one has that name."""
    names = [str(row.get("name")) for row in tables_in(document.get("subsystem"))]
    is_for_all = owner.partition(".")[0] == "*" and "*" not in names
    return [name + owner.removeprefix("*") for name in names] if is_for_all else [owner]


def _drop_resource(document: dict[str, Any], name: str) -> None:
    """With its limit go its formulas, and the data that nothing else uses, which would otherwise be refused."""
    rows = tables_in(document.get("subsystem"))
    parts = _parts(rows)
    before = data_names(document) | {name}
    if not any(name in table for table in (_table(document.get("limits")), _table(document.get("use")), *parts)):
        raise InputError(f"there is no resource {shown(name)}; {suggestion(name, sorted(before - {name}))}")
    for table in (document.get("limits"), *(owner.get("use") for owner in (document, *rows))):
        _table(table).pop(name, None)
    for unused in before - data_names(document) - _NEVER_DATA:
        for part in parts:
            part.pop(unused, None)
