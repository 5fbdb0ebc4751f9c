"""All that a parts table still lacks once ``--set`` has had its say, so that one message can list it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from arap_verify.errors import listed, shown, suggestion
from arap_verify.files.instances.tabular.document import Document
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.subsystems import ListedSubsystem
from arap_verify.files.tables.directions import row_flag
from arap_verify.problem.settings import COMPONENT_KEYS, LIFE_KEYS, REPAIR_KEYS


def note_what_is_missing(document: Document, content: dict[str, Any], log: Log) -> None:
    """It also changes ``content``: a dash under a resource that the subsystem uses becomes 0."""
    block = document.block
    pairs = list(zip(document.reader.subsystems.values(), content["subsystem"], strict=True))
    for entry, row in pairs:
        if not entry.parts:
            log.fault(
                f"{entry.place}: {shown(entry.name)} has no figures; fill them in, or, if it is no subsystem, give "
                + row_flag(block.table, entry.row, "skip")
            )
        if any(part.by_availability for part in entry.parts) and _has_spares(row, content):
            log.fault(f"{entry.place}: a part's availability doesn't tell how it does in standby; give MTBF and MTTR")
    pairs = [(entry, row) for entry, row in pairs if entry.parts]
    _require_figures(document, content, pairs, log)
    if uncounted := [shown(row["name"]) for _, row in pairs if "count" not in row]:
        which = "no count is given" if len(uncounted) == len(pairs) else f"no count is given for {_some(uncounted)}"
        log.fault(
            f"{which}: add the columns 'min qty' and 'max qty', or a row count,1:10, or give --set count=1:10, "
            "for the least and the most parts in a subsystem"
        )
    _require_time(pairs, content, log)


def _has_spares(row: dict[str, Any], content: dict[str, Any]) -> bool:
    return row.get("redundancy", content.get("redundancy", "active")) not in ("active", ["active"])


def _require_figures(
    document: Document, content: dict[str, Any], pairs: Sequence[tuple[ListedSubsystem, Any]], log: Log
) -> None:
    limits, shared = content["limits"], content.get("use", {})
    unlimited: dict[str, None] = {}
    lacking: dict[str, list[str]] = {}
    for entry, row in pairs:
        formulas = shared | row.get("use", {})
        linear = [name for name in limits if name not in formulas]
        wanted = {*linear, *re.findall(r"[^\W\d]\w*", " ".join(map(str, formulas.values())))}
        unlimited |= dict.fromkeys(name for name in formulas if name not in limits)
        for part, values in zip(entry.parts, row["component"], strict=True):
            values |= {name: 0 for name in part.dashes if name in linear and name not in values}
            unlimited |= dict.fromkeys(name for name in values if name not in wanted and name not in COMPONENT_KEYS)
            for name in linear:
                if name not in values:
                    lacking.setdefault(name, []).append(part.place)
            if not values.keys() & LIFE_KEYS:
                log.fault(f"{part.place}: the part has no reliability, failure rate or MTBF; fill one in")
    parts = sum(len(entry.parts) for entry, _ in pairs)
    for name, places in lacking.items():
        if len(places) < parts:
            log.fault(f"{_some(places)}: no {name} is given; fill it in, with 0 if the part uses none")
        else:
            near = f". If it is misspelt, {suggestion(name, unlimited)}" if unlimited else ""
            place = document.places.get(f"limits.{name}", "--set")
            log.fault(f"{place}: there is a limit on {shown(name)}, but no column of it; add one, or a formula{near}")
    block, columns = document.block, document.columns
    column_of = {document.names.of_column(h): index for index, h in columns.figures().items() if h.key == "data"}
    for name in unlimited:
        fix = (
            "a row budget,... or give --budget"
            if name == "cost"
            else f"a row limits.{name},... or give --set limits.{name}=..."
        )
        other = f"give --set limits.{name}=none"
        if name in column_of:
            other = f"say what it is with {block.flag(column_of[name], 'MEANING')}, such as subsystem, count or skip"
        log.fault(f"there is no limit on {shown(name)}: add {fix}; if it is no resource to limit, {other}")
    if not limits and not unlimited:
        log.fault("there is no resource to limit; add a column such as cost, and a row such as budget,1000")


def _require_time(pairs: Sequence[tuple[ListedSubsystem, Any]], content: dict[str, Any], log: Log) -> None:
    parts = [pair for entry, row in pairs for pair in zip(entry.parts, row["component"], strict=True)]
    repaired = [values for _, values in parts if values.keys() & REPAIR_KEYS]
    unrepaired = [p.place for p, values in parts if values.keys() & LIFE_KEYS[1:] and not values.keys() & REPAIR_KEYS]
    if "mission_time" in content or not (unrepaired or repaired):
        return
    fix = "add a row mission_time,... or give --set mission_time=..."
    if unrepaired and repaired:
        log.fault(f"{_some(unrepaired)}: a part with no MTTR is never repaired, and needs a time; fill it in, or {fix}")
    elif unrepaired or any("reliability" in values for values in repaired):
        log.fault(f"the rates need the time for which the system must work: {fix}")
    elif content.get("availability") != "steady-state":
        log.fault(
            f"say when the system must be up: for one time, {fix}; "
            "for the long run, add a row availability,steady-state or give --set availability=steady-state"
        )


def _some(items: Sequence[str]) -> str:
    return listed(items, 4)
