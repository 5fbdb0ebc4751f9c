"""Instance format 1: between an Instance and the plain dictionary that TOML, JSON and tables are read into."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping, Sequence
from dataclasses import MISSING, asdict, fields
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.problem.instance import SCALARS, Instance, Limits
from arap_verify.problem.subsystem import KINDS, Subsystem

FORMAT = 1
LIMIT_KEYS = tuple(field.name for field in fields(Limits))
TOP_KEYS = ("format", "name", "description", "source", *SCALARS, "assumed", "limits", "subsystem")
KEYS_OF_KIND = {name: ("kind", *(field.name for field in fields(kind))) for name, kind in KINDS.items()}
SUBSYSTEM_KEYS = tuple(dict.fromkeys(key for keys in KEYS_OF_KIND.values() for key in keys))
_REQUIRED = ("format", "name", "mission_time", "operating_time", "limits", "subsystem")
RANGE_KEYS = ("count", "failure_rate", "reliability", "repair_rate")
_EXAMPLES = {"format": "format = 1", "limits": "a [limits] table", "subsystem": "a [[subsystem]] table for each"}


def instance_from_dict(data: object, places: Sequence[str] = ()) -> Instance:
    """``places`` tells where each subsystem stands in its file, for the messages."""
    if isinstance(data, Mapping) and (isinstance(version := data.get("format", FORMAT), bool) or version != FORMAT):
        raise InputError(f"format is {shown(version)}, and this release reads format {FORMAT}; correct it, or upgrade")
    top = _table(data, TOP_KEYS, _REQUIRED)
    del top["format"]
    with located("[limits]"):
        limits = Limits(**_table(top.pop("limits"), LIMIT_KEYS, LIMIT_KEYS))
    rows = top.pop("subsystem")
    if not isinstance(rows, list):
        raise InputError(f"subsystem is {shown(rows)}; write a list of tables, [[subsystem]] in TOML")
    caps.require_within(len(rows), caps.SUBSYSTEMS, "subsystems")
    subsystems = []
    for index, row in enumerate(rows):
        with located((f"{places[index]}, " if places else "") + subsystem_place(index, row)):
            subsystems.append(_subsystem(row))
    return Instance(limits=limits, subsystems=tuple(subsystems), **top)


def subsystem_place(index: int, row: object) -> str:
    """What a message calls a subsystem that may yet lack a name."""
    name = row.get("name") if isinstance(row, Mapping) else None
    return f"subsystem {shown(name)}" if isinstance(name, str) else f"subsystem {index + 1}"


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """Keys that were left at their defaults stay out, ``availability`` apart."""
    data = {key: _plain(getattr(instance, key)) for key in TOP_KEYS[1:-2] if getattr(instance, key)}
    rows = [
        {"name": s.name, "kind": s.kind} | {key: _plain(value) for key, value in vars(s).items() if value is not None}
        for s in instance.subsystems
    ]
    return {"format": FORMAT, **data, "limits": asdict(instance.limits), "subsystem": rows}


def apply_overrides(data: Mapping[str, Any], overrides: Mapping[str, object]) -> dict[str, Any]:
    """Set values by the keys that ``assumed`` uses: ``mission_time``, ``limits.cost``, ``S7.volume``.

    A single number given for a range pins it.
    """
    result = copy.deepcopy(dict(data))
    listed = result.get("subsystem")
    rows = {str(row.get("name")): row for row in listed if isinstance(row, dict)} if isinstance(listed, list) else {}
    for key, value in overrides.items():
        owner, _, field = key.rpartition(".")
        with located(f"--set {key}"):
            if (owner == "limits" and field in LIMIT_KEYS) or (not owner and field in LIMIT_KEYS):
                target, known = result.setdefault("limits", {}), list(LIMIT_KEYS)
            elif not owner:
                target, known = result, [*TOP_KEYS[:-2], *(f"limits.{limit}" for limit in LIMIT_KEYS)]
            elif owner in rows:
                target = rows[owner]
                known = list(KEYS_OF_KIND.get(str(target.get("kind")), SUBSYSTEM_KEYS))
            elif owner == "limits":
                target, known = {}, list(LIMIT_KEYS)
            else:
                raise InputError(f"no subsystem is named {shown(owner)}; {suggestion(owner, ['limits', *rows])}")
            if field not in known:
                raise InputError(f"unknown key {shown(field)}; {suggestion(field, known)}")
        if field in ("failure_rate", "reliability"):
            target.pop("reliability" if field == "failure_rate" else "failure_rate", None)
        if isinstance(target, dict):  # anything else is named by the validation that follows
            target[field] = [value, value] if field in RANGE_KEYS and isinstance(value, int | float) else value
    return result


def with_overrides(instance: Instance, overrides: Mapping[str, object]) -> Instance:
    """A copy of ``instance`` with some values changed, and validated again."""
    return instance_from_dict(apply_overrides(instance_to_dict(instance), overrides))


def value_of(instance: Instance, key: str) -> Any:
    """The value in force for an entry of ``assumed``."""
    owner, _, field = key.rpartition(".")
    if not owner:
        return instance.s1 if field == "interconnect_scale" else _plain(getattr(instance, field))
    is_limit = owner == "limits" and field in LIMIT_KEYS
    return _plain(getattr(instance.limits if is_limit else instance.subsystems[instance.names.index(owner)], field))


def _plain(value: object) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _table(data: object, known: Collection[str], required: Collection[str]) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError(f"found {shown(data)}; write a table with the keys {', '.join(required)}")
    for key in data:
        if key not in known:
            raise InputError(f"unknown key {shown(key)}; {suggestion(key, known)}")
    for key in required:
        if key not in data:
            example = _EXAMPLES.get(key, f"{key} = [low, high]" if key in RANGE_KEYS else f"{key} = ...")
            raise InputError(f"missing key {key!r}; add {example}")
    return dict(data)


def _subsystem(row: object) -> Subsystem:
    given = _table(row, SUBSYSTEM_KEYS, ("name", "kind"))
    kind_name = given.pop("kind")
    if not isinstance(kind_name, str) or kind_name not in KINDS:
        raise InputError(f"kind is {shown(kind_name)}; {suggestion(kind_name, KINDS)}")
    kind = KINDS[kind_name]
    for key in given:
        if key not in KEYS_OF_KIND[kind_name]:
            raise InputError(f"a {kind_name} subsystem has no {key!r}; remove it, or change kind")
    return kind(**_table(given, SUBSYSTEM_KEYS, [field.name for field in fields(kind) if field.default is MISSING]))
