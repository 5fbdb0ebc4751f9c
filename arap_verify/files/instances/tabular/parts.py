"""A parts table as an instance of format 2."""

from __future__ import annotations

import math
from typing import Any

from arap_verify.errors import InputError, located, shown
from arap_verify.files.instances.from_dictionary import instance_of
from arap_verify.files.instances.overrides import set_overrides
from arap_verify.files.instances.tabular.capacities import read_demands, settle_shares
from arap_verify.files.instances.tabular.completeness import note_what_is_missing
from arap_verify.files.instances.tabular.document import Document, nested
from arap_verify.files.instances.tabular.limits import settle_limits
from arap_verify.files.instances.tabular.links import join_ends, require_terminals
from arap_verify.files.instances.tabular.lives import doubt_life, settle_life
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.prose_rules import ProseRules
from arap_verify.files.instances.tabular.subsystems import ListedSubsystem, require_kind
from arap_verify.files.instances.tabular.timed_overrides import in_instance_time
from arap_verify.problem.instance import Instance
from arap_verify.problem.settings import REPAIR_KEYS, keys_where

_OF_EVERY_SUBSYSTEM = ("count_low", "count_high", *keys_where(shared="copy"))
_OF_A_SUBSYSTEM = ("count", "the low end of count", "the high end of count", "needed", "too many")


def parts_content(document: Document, name: str, log: Log) -> dict[str, Any]:
    """In the schema's keys, with the overrides set."""
    reader, columns = document.reader, document.columns
    for (block, own), has_captions in zip(document.headed, document.captioned, strict=True):
        reader.read(block, own, has_captions=has_captions)
    parts = [part for listed in reader.subsystems.values() for part in listed.parts]
    for part in parts:
        with log.at():
            settle_life(part, document.amounts, document.given.get("mission_time", math.nan), log)
            if columns.kind is not None:
                require_kind(part.row.cell(columns.kind), part)
    given = dict(document.given)
    defaults = {key: given.pop(key) for key in _OF_EVERY_SUBSYSTEM if key in given}
    content = nested(given, {"format": 2, "name": name, "limits": {}})
    content["subsystem"] = [_subsystem(listed, defaults, log) for listed in reader.subsystems.values()]
    unit = read_demands(document, content, log)
    before = dict(content["limits"])
    counts = [row.get("count") for row in content["subsystem"]]
    set_overrides(content, in_instance_time(document, log), 2, document.names.resource)
    overridden = [key for key, limit in content["limits"].items() if limit is not before.get(key)]
    for listed, row, count in zip(reader.subsystems.values(), content["subsystem"], counts, strict=True):
        if count and row.get("count") is count and not listed.values.keys() & {"count", "count_low"}:
            _start_at_needed(row, log, is_noted=take_count(dict(defaults))[0] is not None)
    settle_shares(document, content, unit, log)
    ProseRules(content, log, is_general=True).apply(reader.subsystem_at, states_format="format" in document.given)
    settle_limits(document, content, overridden, log)
    has_prose = "format" not in given and any(aside.kind != "name" for aside in log.asides)
    for part in parts:
        doubt_life(part, document.amounts, content, log, has_prose=has_prose)
    note_what_is_missing(document, content, log)
    for block, own in document.headed:
        require_terminals(content, block, own.of_subsystem, log)
    return content


def parts_instance(document: Document, content: dict[str, Any]) -> Instance:
    try:
        return instance_of(content, {}, 2)
    except InputError as error:
        with located(_row_of(str(error), document)):
            raise


def _subsystem(listed: ListedSubsystem, defaults: dict[str, Any], log: Log) -> dict[str, Any]:
    values = {key: value for key, value in defaults.items() if not key.startswith("count")} | listed.values
    if "crews" not in listed.values and not any(part.values.keys() & REPAIR_KEYS for part in listed.parts):
        values.pop("crews", None)
    join_ends(values, listed.place, log)
    (low, high), (shared_low, shared_high) = take_count(values), take_count(dict(defaults))
    if low is None:
        low = 1 if shared_low is None else shared_low  # _start_at_needed raises it, once ``needed`` is final
    high = shared_high if high is None else high
    row = {"name": listed.name, "component": [part.values for part in listed.parts]}
    return nested(values, row if high is None else row | {"count": [low, high]})


def _start_at_needed(row: dict[str, Any], log: Log, *, is_noted: bool) -> None:
    """A count whose low end is not the subsystem's own can't start below what the subsystem needs."""
    (low, high), needed = row["count"], row.get("needed", 1)
    if isinstance(needed, int | float) and 0 < low < needed:
        row["count"] = [needed, high]
        if is_noted:
            log.note(f"the count of {row['name']} starts at {needed:g}, which it needs, and not at {low}")


def take_count(values: dict[str, Any]) -> tuple[Any, Any]:
    """The two ends, which are taken out of ``values``."""
    count = values.pop("count", None)
    both = count if isinstance(count, list) else [count, count]
    return values.pop("count_low", both[0]), values.pop("count_high", both[1])


def _row_of(message: str, document: Document) -> str | None:
    """The row that a message of the model is about. It starts with the subsystem and the part at fault, or the key."""
    for listed in document.reader.subsystems.values():
        if (rest := message.removeprefix(f"subsystem {shown(listed.name)}: ")) != message:
            for j, part in enumerate(listed.parts, 1):
                names = (shown(part.values.get("name", f"T{j}")), j)
                if rest.startswith(tuple(f"component {name}: " for name in names)):
                    return part.place
            is_of_the_part = len(listed.parts) == 1 and not rest.startswith(_OF_A_SUBSYSTEM)
            return listed.parts[0].place if is_of_the_part else listed.place
    for key, place in document.places.items():
        owner, _, name = key.partition(".")
        own_starts = {"limits": f"[limits]: {name} ", "use": f"use of {shown(name)}"}
        if (
            message.startswith(own_starts.get(owner, (f"{key} ", f"{key}:", f"{key},")))
            and key not in document.overrides
        ):
            return place
    return None
