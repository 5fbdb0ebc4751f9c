"""A table in the paper's dialect as an instance of format 1, which has one subsystem in each row."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, located
from arap_verify.files.cells import is_blank, text_of
from arap_verify.files.instances.overrides import set_overrides
from arap_verify.files.instances.tabular.dialects import PAPER_RANGES, paper_key_near
from arap_verify.files.instances.tabular.document import Document, nested
from arap_verify.files.instances.tabular.limits import settle_limits
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.parts import take_count
from arap_verify.files.instances.tabular.prose_rules import ProseRules
from arap_verify.files.instances.tabular.subsystems import ListedSubsystem, require_headed
from arap_verify.files.instances.values import paper_entry
from arap_verify.files.tables.table import Row
from arap_verify.problem.schema import FORMAT, KEYS_OF_KIND, LIMIT_KEYS
from arap_verify.problem.settings import LIFE_KEYS

_FOR_ALL_ROWS = {
    "count": "1:10",
    "reliability": "0.5:0.999999",
    "failure_rate": "0.0004:0.002",
    "repair_rate": "0.1:0.5",
}


def paper_content(document: Document, name: str, log: Log) -> dict[str, Any]:
    """In the schema's keys, with the overrides set."""
    block = document.block
    caps.require_within(len(block.rows), caps.SUBSYSTEMS, "subsystems")
    _require_one_time(document)
    if document.given.get("format") == 2:
        raise InputError("the table says that it is of format 2; remove that row, or --set format")
    content = nested(document.given, {"format": FORMAT, "name": name, "limits": {}})
    content["subsystem"] = [_subsystem(document, row, number) for number, row in enumerate(block.rows, 1)]
    settle_limits(document, content, (), log)
    set_overrides(content, document.overrides, 1)
    rules = ProseRules(content, log, is_general=False)
    rules.apply(document.reader.subsystem_at, states_format="format" in document.given)
    _note_what_is_missing(content, {paper_key_near(cell) for cell in block.header.cells if cell}, log)
    return content


def _require_one_time(document: Document) -> None:
    """The cost coefficients hold for one unit of time, so an MTTF in years can't be converted to hours."""
    headings, found = document.amounts.units.headings, document.amounts.units_found
    keys = {unit.base: headings[t].key for t in found for unit in found[t] if unit and unit.kind in ("time", "rate")}
    if len(keys) > 1:
        listed = " and ".join(f"{key} is in {base}" for base, key in sorted(keys.items(), reverse=True))
        raise InputError(f"{listed}; format 1 converts no times, so give every time and rate in the same unit")


def _subsystem(document: Document, row: Row, number: int) -> dict[str, object]:
    block, columns = document.block, document.columns
    listed = ListedSubsystem(number - 1, "", block.table.place(row.line), row)
    document.reader.subsystem_at[row.line] = listed.index
    require_headed(block, columns, row)
    document.reader.read_row(block, columns, row, listed, None)
    given = {key: value for part in listed.parts for key, value in part.values.items()}
    subsystem: dict[str, object] = {}
    with located(listed.place):
        if listed.values:
            given["count"] = ends = list(take_count(listed.values))
            if None in ends:
                raise InputError(f"count has no {'low' if ends[0] is None else 'high'} end; fill it in")
        for key, index in (("name", columns.subsystem), ("kind", columns.kind)):
            if index is not None and (cell := row.cell(index)) and (key == "name" or not is_blank(cell)):
                given[key] = text_of(cell)
        for written, value in given.items():
            is_pinned = written in PAPER_RANGES and not isinstance(value, list)
            key, value = paper_entry(written, [value, value] if is_pinned else value)
            if key in subsystem:
                raise InputError(f"{key} is given both as a rate and as a mean time; keep one")
            subsystem[key] = value
    kind = max(KEYS_OF_KIND, key=lambda kind: len(subsystem.keys() & KEYS_OF_KIND[kind]))
    return {"name": f"S{number}", "kind": kind} | subsystem


def _note_what_is_missing(content: dict[str, Any], headed: Collection[str | None], log: Log) -> None:
    """Name all that a table lacks, with the ways to supply it. ``headed`` are the keys that have a column."""
    rows = content["subsystem"]
    given = {*headed, *(key for row in rows for key in row)}
    wanted = dict.fromkeys(key for row in rows for key in KEYS_OF_KIND.get(str(row["kind"]), ()))
    for key, example in _FOR_ALL_ROWS.items():
        if key in wanted and not given & ({"reliability", "failure_rate"} if key in LIFE_KEYS else {key}):
            log.fault(f"missing {key}; add a column of ranges, or give one for all, as in --set {key}={example}")
            given.add(key)
    if columns := [key for key in wanted if key not in (*given, *_FOR_ALL_ROWS)]:
        log.fault(f"missing {', '.join(columns)}; add a column for each")
    missing = [key for key in ("mission_time", "operating_time") if key not in content]
    missing += [f"limits.{key}" for key in LIMIT_KEYS if key not in content.get("limits", {})]
    if "interconnect_scale" not in content and all(row["kind"] == "repairable" for row in rows):
        missing.append("interconnect_scale")
    if missing:
        log.fault(
            f"missing {', '.join(missing)}; above the table, add a row with each key and its value, or give "
            + " ".join(f"--set {key}=..." for key in missing)
        )
