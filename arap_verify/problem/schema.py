"""Between an Instance and the plain dictionary that files are read into. Format 1 is spelt out here."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields
from typing import Any

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.problem.assumed import SCALARS
from arap_verify.problem.general_keys import places_of, set_value
from arap_verify.problem.general_schema import general_from_dict, general_to_dict
from arap_verify.problem.instance import Instance
from arap_verify.problem.limits import Limits
from arap_verify.problem.records import (
    RANGE_KEYS as RANGE_KEYS,
    checked_table,
    plain,
    subsystem_place,
    subsystem_rows,
)
from arap_verify.problem.settings import OF_INSTANCE, OF_SUBSYSTEM
from arap_verify.problem.subsystem import KINDS, PaperSubsystem
from arap_verify.problem.values import UnstatedWord

FORMAT = 1
LIMIT_KEYS = tuple(field.name for field in fields(Limits))
TOP_KEYS = ("format", "name", "description", "source", *SCALARS, "assumed", "limits", "subsystem")
KEYS_OF_KIND = {name: ("kind", *(field.name for field in fields(kind))) for name, kind in KINDS.items()}
SUBSYSTEM_KEYS = tuple(dict.fromkeys(key for keys in KEYS_OF_KIND.values() for key in keys))
_OF_FORMAT_2 = {*OF_INSTANCE, *OF_SUBSYSTEM, "structure", "use"} - {"count"}
_REQUIRED = ("format", "name", "mission_time", "operating_time", "limits", "subsystem")


def instance_from_dict(data: object, places: Sequence[str] = ()) -> Instance:
    """Make an instance from the dictionary of a TOML or JSON file, of either format.

    Args:
        data: the file's content.
        places: where each subsystem stands in its file, for the messages.

    Raises:
        InputError: naming the key at fault, and the fix.
    """
    version = data.get("format", FORMAT) if isinstance(data, Mapping) else FORMAT
    if isinstance(version, bool) or version not in (1, 2):
        raise InputError(f"format is {shown(version)}, and this release reads formats 1 and 2; correct it, or upgrade")
    if isinstance(data, Mapping) and version == 2:
        return general_from_dict(data, places)
    for key in data if isinstance(data, Mapping) else ():
        _require_format_1(key, "rewrite it with arap-verify convert --format 2, and then add the key")
    rows = data.get("subsystem") if isinstance(data, Mapping) else None
    if isinstance(rows, list) and any(isinstance(row, Mapping) and "component" in row for row in rows):
        raise InputError("component belongs to format 2, and this instance is of format 1; write format = 2")
    top = checked_table(data, TOP_KEYS, _REQUIRED)
    del top["format"]
    with located("[limits]"):
        limits = Limits(**checked_table(top.pop("limits"), LIMIT_KEYS, LIMIT_KEYS))
    subsystems = []
    for index, row in enumerate(subsystem_rows(top.pop("subsystem"))):
        with located((f"{places[index]}, " if places else "") + subsystem_place(index, row)):
            subsystems.append(_subsystem(row))
    return Instance(limits=limits, subsystems=tuple(subsystems), **top)


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """The dictionary that ``instance_from_dict`` reads back as ``instance``, in the instance's own format.

    Args:
        instance: of either format. Keys that were left at their defaults stay out, ``availability`` apart.
    """
    if instance.format == 2:
        return general_to_dict(instance)
    data = {key: plain(getattr(instance, key)) for key in TOP_KEYS[1:-2] if getattr(instance, key)}
    rows = [
        {"name": s.name, "kind": s.kind} | {key: plain(value) for key, value in vars(s).items() if value is not None}
        for s in instance.paper_subsystems
    ]
    return {"format": FORMAT, **data, "limits": dict(instance.limits), "subsystem": rows}


def stated_dict(instance: Instance) -> dict[str, Any]:
    """As ``instance_to_dict``, but ``availability`` too stays out if it was not given, so that results still say so."""
    data = instance_to_dict(instance)
    if isinstance(instance.availability, UnstatedWord):
        del data["availability"]
    return data


def apply_overrides(data: Mapping[str, Any], overrides: Mapping[str, object]) -> dict[str, Any]:
    """Set values by the keys that ``assumed`` uses: ``mission_time``, ``limits.cost``, ``S7.volume``.

    A single number given for a range pins it.
    """
    result = copy.deepcopy(dict(data))
    if result.get("format") == 2:
        for key, value in overrides.items():
            with located(f"--set {key}"):
                set_value(result, key, copy.deepcopy(value))
        return result
    listed = result.get("subsystem")
    rows = {str(row.get("name")): row for row in listed if isinstance(row, dict)} if isinstance(listed, list) else {}
    for key, value in _for_each_subsystem(overrides, rows):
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
                _require_format_1(key, "add --set format=2, which lifts it")
                raise InputError(f"no subsystem is named {shown(owner)}; {suggestion(owner, ['limits', *rows])}")
            if field not in known:
                _require_format_1(field, "add --set format=2, which lifts it")
                raise InputError(f"unknown key {shown(field)}; {suggestion(field, known)}")
        if field in ("failure_rate", "reliability"):
            target.pop("reliability" if field == "failure_rate" else "failure_rate", None)
        if isinstance(target, dict):  # anything else is named by the validation that follows
            target[field] = [value, value] if field in RANGE_KEYS and isinstance(value, int | float) else value
    return result


def _for_each_subsystem(overrides: Mapping[str, object], rows: Mapping[str, Any]) -> list[tuple[str, object]]:
    """A bare ``count``, or a bare rate, stands for that of every subsystem that has one."""
    assignments = []
    for key, value in overrides.items():
        having = [name for name, row in rows.items() if key in KEYS_OF_KIND.get(str(row.get("kind")), ())]
        assignments += [(f"{name}.{key}", value) for name in having if key in RANGE_KEYS] or [(key, value)]
    return assignments


def _require_format_1(key: object, fix: str) -> None:
    if str(key).partition(".")[0] in _OF_FORMAT_2 or str(key).rpartition(".")[2] in _OF_FORMAT_2:
        raise InputError(f"{key} belongs to format 2, and this instance is of format 1; {fix}")


def with_overrides(instance: Instance, overrides: Mapping[str, object]) -> Instance:
    """A copy of an instance with some values changed, as ``--set`` makes it.

    Args:
        instance: of either format.
        overrides: new values by key, as in ``{"limits.cost": 90, "S7.volume": 4, "pumps.sealed.cost": 28}``.

    Raises:
        InputError: if a key names no value, or the result is not a valid instance.
    """
    return instance_from_dict(apply_overrides(stated_dict(instance), overrides))


def value_of(instance: Instance, key: str) -> Any:
    """The value of an entry of ``assumed``; a list if it names several types that differ, None if unstated."""
    if instance.format == 2:
        found = [table.get(name) for table, name in places_of(instance_to_dict(instance), key)]
        return found[0] if all(value == found[0] for value in found) else found
    owner, _, field = key.rpartition(".")
    if not owner:
        return instance.s1 if field == "interconnect_scale" else plain(getattr(instance, field))
    is_limit = owner == "limits" and field in LIMIT_KEYS
    return plain(getattr(instance.limits if is_limit else instance.subsystems[instance.names.index(owner)], field))


def _subsystem(row: object) -> PaperSubsystem:
    given = checked_table(row, SUBSYSTEM_KEYS, ("name", "kind"))
    kind_name = given.pop("kind")
    if not isinstance(kind_name, str) or kind_name not in KINDS:
        raise InputError(f"kind is {shown(kind_name)}; {suggestion(kind_name, KINDS)}")
    kind = KINDS[kind_name]
    for key in given:
        if key not in KEYS_OF_KIND[kind_name]:
            raise InputError(f"a {kind_name} subsystem has no {key!r}; remove it, or change kind")
    return kind(
        **checked_table(given, SUBSYSTEM_KEYS, [field.name for field in fields(kind) if field.default is MISSING])
    )
