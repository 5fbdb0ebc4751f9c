"""Instance format 2: between an Instance and the plain dictionary that TOML, JSON and tables are read into."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.problem.assumed import GENERAL_SCALARS
from arap_verify.problem.component import Component
from arap_verify.problem.formula import VARIABLES
from arap_verify.problem.instance import Instance
from arap_verify.problem.limits import NamedLimits
from arap_verify.problem.records import checked_table, plain, subsystem_place, subsystem_rows
from arap_verify.problem.settings import COMPONENT_KEYS, RESERVED_KEYS, SUBSYSTEM_KEYS, keys_in_force
from arap_verify.problem.subsystem import Subsystem

PLAIN_KEYS = ("format", "name", "description", "source", *GENERAL_SCALARS, "assumed")  # those that hold no table
TOP_KEYS = (*PLAIN_KEYS, "limits", "use", "subsystem")


def general_from_dict(data: Mapping[str, Any], places: Sequence[str]) -> Instance:
    for key in ("operating_time", "interconnect_scale"):
        if key in data:
            raise InputError(f"{key} belongs to format 1; in format 2, write its value into the formulas under [use]")
    top = checked_table(data, TOP_KEYS, ("format", "name", "limits", "subsystem"))
    del top["format"]
    with located("[limits]"):
        limits = NamedLimits(top.pop("limits"))
    own_words, subsystems = data_names(data), []
    for index, row in enumerate(subsystem_rows(top.pop("subsystem"))):
        with located((f"{places[index]}, " if places else "") + subsystem_place(index, row)):
            subsystems.append(_subsystem(row, own_words))
    return Instance(limits=limits, subsystems=tuple(subsystems), block_diagram=top.pop("structure", None), **top)


def general_to_dict(instance: Instance) -> dict[str, Any]:
    """The canonical form: every subsystem has a ``component`` list, and what was left at its default stays out."""
    given = {key: getattr(instance, "block_diagram" if key == "structure" else key) for key in TOP_KEYS[1:-1]}
    if not instance.has_time:
        del given["mission_time"]
    rows = []
    for subsystem in instance.subsystems:
        assert isinstance(subsystem, Subsystem)
        row = _stated({key: getattr(subsystem, key) for key in SUBSYSTEM_KEYS[:-1]})
        parts = [_stated({key: getattr(c, key) for key in COMPONENT_KEYS}) | dict(c.data) for c in subsystem.components]
        rows.append(row | {"component": parts})
    return {"format": 2, **_stated(given), "subsystem": rows}


def data_names(document: Mapping[str, Any]) -> set[str]:
    """The names that limits and formulas give a meaning of the author's own."""
    names = set(limits) if isinstance(limits := document.get("limits"), dict) else set()
    for formula in set(_formulas(document)):
        names.update(re.findall(r"(?<![\w.])[^\W\d]\w*", formula))
    return names - {*VARIABLES, *RESERVED_KEYS}


def _formulas(document: Mapping[str, Any]) -> Iterator[str]:
    rows = listed if isinstance(listed := document.get("subsystem"), list) else []
    for table in (document, *rows):
        if isinstance(table, dict) and isinstance(use := table.get("use"), dict):
            yield from (formula for formula in use.values() if isinstance(formula, str))


def with_component_list(row: Mapping[str, Any], own_words: Collection[str]) -> dict[str, Any]:
    """A subsystem whose one type stands in the subsystem itself, with that type moved into a ``component`` list."""
    if "component" in row:
        return dict(row)
    own = {key: value for key, value in row.items() if key in keys_in_force(SUBSYSTEM_KEYS, own_words)}
    return own | {"component": [{key: value for key, value in row.items() if key not in own}]}


def _stated(given: Mapping[str, Any]) -> dict[str, Any]:
    stated = {}
    for key, value in given.items():
        if value not in (None, "", (), {}) and not (key in ("needed", "shape") and value == 1):
            stated[key] = value[0] if key == "redundancy" and len(value) == 1 else plain(value)
    return stated


def _subsystem(row: object, own_words: Collection[str]) -> Subsystem:
    keys = keys_in_force(SUBSYSTEM_KEYS, own_words)
    if isinstance(row, Mapping):
        if "kind" in row and isinstance(row["kind"], str):
            raise InputError(
                "kind belongs to format 1; remove it, since in format 2 a repair_rate makes a part repairable"
            )
        for key in row if "component" in row else ():
            if key not in keys and (key in COMPONENT_KEYS or key in own_words):
                raise InputError(f"{shown(key)} stands beside a list of components; move it into each of them")
        row = with_component_list(row, own_words)
    given = checked_table(row, keys, ("name", "count"))
    listed = given.pop("component")
    listed = [listed] if isinstance(listed, Mapping) else listed
    if not isinstance(listed, list):
        raise InputError(f"component is {shown(listed)}; write a list of tables, one for each type")
    caps.require_within(len(listed), caps.TYPES, "types of component")
    components = []
    for j, entry in enumerate(listed, 1):
        name = entry.get("name") if isinstance(entry, Mapping) else None
        with located(f"component {shown(name) if isinstance(name, str) else j}" if name or len(listed) > 1 else None):
            components.append(_component(entry, own_words))
    return Subsystem(components=components, **given)


def _component(entry: object, own_words: Collection[str]) -> Component:
    if not isinstance(entry, Mapping):
        raise InputError(f"found {shown(entry)}; write a table such as {{ reliability = 0.9, cost = 2 }}")
    data = {key: value for key, value in entry.items() if key not in keys_in_force(COMPONENT_KEYS, own_words)}
    for key, value in data.items():
        if key in SUBSYSTEM_KEYS and key not in own_words:
            raise InputError(f"{key} is a key of the subsystem; move it out of the component")
        if isinstance(value, bool) or not isinstance(value, Real):
            fix = suggestion(key, dict.fromkeys([*COMPONENT_KEYS, *SUBSYSTEM_KEYS]))
            raise InputError(f"{shown(key)} is {shown(value)}, but data must be one number. If it is a key, {fix}")
    return Component(data=data, **{key: value for key, value in entry.items() if key not in data})
