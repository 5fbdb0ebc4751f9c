"""``--set`` on format 2. A key may name the author's own resources and data, so it is read against the instance."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import general_words as words
from arap_verify.files.instances.overrides import require_key
from arap_verify.files.instances.vocabulary import PROSE_KEYS
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import Names, squash
from arap_verify.problem.general_keys import set_value
from arap_verify.problem.general_schema import TOP_KEYS, data_names
from arap_verify.problem.settings import COMPONENT_KEYS, SUBSYSTEM_KEYS, keys_where

_OWN_KEYS = frozenset([*TOP_KEYS, *SUBSYSTEM_KEYS, *COMPONENT_KEYS])
_NEVER_DATA = _OWN_KEYS.difference(keys_where(reserved=False))


def apply_general_overrides(
    document: dict[str, Any], overrides: Mapping[str, object], resource_of: Callable[[str], str] = str
) -> None:
    """Change ``document`` in place, in the order given. ``resource_of`` knows a table's other names for resources."""
    for text, value in overrides.items():
        require_key(text)
        with located(f"--set {text}"):
            keys = _Keys(document, resource_of)
            owner, field = keys.resolve(text)
            if not owner and field in keys_where(shared="default") and not keys.is_datum(field):
                _require_effect(document, field)
            meant = _value(owner, field, value, keys.is_datum(field))
            if owner == "limits" and meant is None:
                _drop_resource(document, field)
            for each in _owners(document, owner):
                set_value(document, f"{each}.{field}" if each else field, meant)


def respell_assumed(document: dict[str, Any], entries: list[object]) -> list[object]:
    keys = _Keys(document, str)
    return [".".join(filter(None, keys.resolve(entry))) if isinstance(entry, str) else entry for entry in entries]


class _Keys:
    """Spells a key as the instance does, where it differs only in case or spaces."""

    def __init__(self, document: Mapping[str, Any], resource_of: Callable[[str], str]) -> None:
        self._resource_of = resource_of
        rows = _tables(document.get("subsystem"))
        parts = [part for row in rows for part in _tables(row.get("component", [row]))]
        self._rows = {row["name"]: row for row in rows if isinstance(row.get("name"), str)}
        self._subsystems = Names(self._rows)
        self._limits = list(limits) if isinstance(limits := document.get("limits"), dict) else []
        held, self._data = {key for part in parts for key in part}, data_names(document)
        # Each of these two is a setting only beside the other. Alone, it is a resource that may lack its limit yet.
        has_demand = any("demand" in table for table in (document, *rows))
        alone = {"demand"} if "capacity" not in held - self._data else set() if has_demand else {"capacity"}
        self._data |= held - (_OWN_KEYS - alone)
        self._in_formulas = data_names({**document, "limits": None})
        self._loose_data = Names(self._data)
        self._has_cost = "cost" in self._data or "cost" in _table(document.get("use"))

    def resolve(self, text: str) -> tuple[str, str]:
        """What owns the value, such as ``limits``, ``pumps.use`` or ``pumps.sealed``, and the value's own name."""
        if text not in self._data and "." not in text and (key := words.top_key(text)):
            return "", key
        for name, rest in _cuts(text):
            if subsystem := self._subsystems.find(name):
                owner, field = self._within(self._rows[subsystem], rest)
                return f"{subsystem}.{owner}" if owner else subsystem, field
        owner, _, rest = text.partition(".")
        if owner == "*" and rest:
            inner, field = self._within({}, rest)
            return f"*.{inner}" if inner else "*", field
        if rest and (table := words.top_key(owner)) in ("limits", "use"):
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
        names = Names(part["name"] for part in _tables(row.get("component")) if isinstance(part.get("name"), str))
        for name, rest in _cuts(text):
            if component := names.find(name):
                return component, self._field(rest)
        owner, _, rest = text.partition(".")
        if not rest:
            return "", self._field(text)
        return ("use", self._datum(rest)) if squash(owner) == "use" else (owner, self._field(rest))

    def _field(self, text: str) -> str:
        return text if text in self._data else words.inner_key(text) or self._datum(text)

    def _datum(self, text: str) -> str:
        return self._loose_data.find(text) or self._resource_of(text)


def _cuts(text: str) -> Iterable[tuple[str, str]]:
    """A name may hold dots, so the longest comes first."""
    return ((text[:i], text[i + 1 :]) for i in reversed(range(len(text))) if text[i] == ".")


def _tables(listed: object) -> list[dict[str, Any]]:
    return [table for table in listed if isinstance(table, dict)] if isinstance(listed, list) else []


def _table(given: object) -> dict[str, Any]:
    return given if isinstance(given, dict) else {}


def _value(owner: str, field: str, value: object, is_datum: bool) -> object:
    is_named = owner in ("limits", "use") or owner.endswith(".use")  # the field is a resource, whatever it is called
    if field in ("limits", "use", "subsystem", "component") and not is_named:
        raise InputError(f"{field} is a table; set one value of it, as in limits.cost=90 or pumps.sealed.cost=28")
    if isinstance(value, str) and is_blank(value) and (is_named or field not in PROSE_KEYS):
        return None
    if is_named:
        return words.amount_for(field, value) if owner == "limits" else words.formula_for(field, value)
    if is_datum and field not in _NEVER_DATA:
        return words.amount_for(field, value)
    if field in _OWN_KEYS or is_datum or (isinstance(value, str) and is_number(value)):
        return words.value_for(field, value)
    return value  # under an unknown key, so that the message is about the key


def _require_effect(document: Mapping[str, Any], key: str) -> None:
    rows = _tables(document.get("subsystem"))
    if rows and all(key in row for row in rows):
        raise InputError(f'this is a default, and every subsystem gives its own; set theirs with --set "*.{key}=..."')


def _owners(document: Mapping[str, Any], owner: str) -> list[str]:
    """A star stands for every subsystem, unless one has that name."""
    names = [str(row.get("name")) for row in _tables(document.get("subsystem"))]
    return [name + owner[1:] for name in names] if owner.partition(".")[0] == "*" not in names else [owner]


def _drop_resource(document: dict[str, Any], name: str) -> None:
    """With its limit go its formulas, and the data that nothing else uses, which would otherwise be refused."""
    rows = _tables(document.get("subsystem"))
    parts = [part for row in rows for part in _tables(row.get("component", [row]))]
    before = data_names(document) | {name}
    if not any(name in table for table in (_table(document.get("limits")), _table(document.get("use")), *parts)):
        raise InputError(f"there is no resource {shown(name)}; {suggestion(name, sorted(before - {name}))}")
    for table in (document.get("limits"), *(owner.get("use") for owner in (document, *rows))):
        _table(table).pop(name, None)
    for unused in before - data_names(document) - _NEVER_DATA:
        for part in parts:
            part.pop(unused, None)
