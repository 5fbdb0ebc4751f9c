"""The reading that a user is shown."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from arap_verify.errors import in_full, shown
from arap_verify.files.instances.tabular.document import Document
from arap_verify.files.instances.tabular.limits import resource_units
from arap_verify.files.instances.tabular.links import END_NAMES
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.remarks import quoted_remarks, warn_of_quantities
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag
from arap_verify.problem.instance import Instance
from arap_verify.problem.settings import keys_where
from arap_verify.reading import ColumnReading, Reading


def reading_of(document: Document, content: dict[str, Any], instance: Instance, source: str, log: Log) -> Reading:
    """``content`` is the dictionary that ``instance`` was made from."""
    subsystems = list(document.reader.subsystems.values())
    alternatives = {
        listed.name: [str(part.values.get("name", f"T{j}")) for j, part in enumerate(listed.parts, 1)]
        for listed in subsystems
        if len(listed.parts) > 1
    }
    if alternatives:
        _warn_of_groups(document, log)
    subsystem_at = document.reader.subsystem_at
    if content["format"] == 2:  # the paper's model has no ``needed`` to set
        unstated = {index for index, row in enumerate(content["subsystem"]) if "needed" not in row}
        warn_of_quantities(instance, subsystem_at, unstated, log)
    return Reading(
        source=source,
        columns=tuple(column for _, column in sorted(_columns(document))),
        settings=tuple(_settings(document, content)),
        alternatives=alternatives,
        skipped=tuple(log.skipped),
        notes=tuple(log.notes),
        remarks=quoted_remarks(instance, subsystem_at, log, with_comments="format" not in document.given),
        warnings=tuple(log.warnings),
    )


def _columns(document: Document) -> Iterator[tuple[tuple[int, int], ColumnReading]]:
    amounts = document.amounts
    for number, ((block, columns), has_captions) in enumerate(zip(document.headed, document.captioned, strict=True)):
        meanings = {columns.type_name: "type", columns.subsystem: "type" if has_captions else "subsystem"}
        meanings[columns.kind] = "kind"
        meanings.update(dict.fromkeys([*columns.units, *columns.unit_column.values()], "units"))
        meanings.update(dict.fromkeys(columns.votes, "votes"))
        for index, heading in (columns.figures() | columns.of_subsystem | columns.of_instance).items():
            meaning = document.names.of_column(heading) if heading.key == "data" else heading.key
            detail = heading.word if heading.key in ("use", "limit") else heading.end
            meanings[index] = f"{meaning} {detail}" if detail else meaning
            if heading.key == "joins":
                meanings[index] = END_NAMES.get(heading.end or "", "joins")
        for index, meaning in ((index, meaning) for index, meaning in meanings.items() if index is not None):
            unit = source = ""
            if not number and index in amounts.units_found:
                common, units = amounts.resources.get(index), amounts.units_found[index]
                unit = common.text if common else " or ".join(dict.fromkeys(each.text for each in units if each))
                stated = amounts.units.of_column.get(index)
                by_row = (amounts.units.of_cell.get((index, line)) for line in units.values())
                source = next((each.source for each in (*by_row, stated) if each), "its cells" if unit else "")
            heading_text = block.header.cell(index) or block.table.column_name(index)
            yield (number, index), ColumnReading(str(heading_text), meaning, str(unit), source)


def _settings(document: Document, content: dict[str, Any]) -> Iterator[str]:
    units = resource_units(document)
    for name, limit in content["limits"].items():
        unit = units.get(name) or document.limit_units.get(name)
        yield f"{name} at most {in_full(limit)}{f' {unit.text}' if unit else ''}"
    for key in ("mission_time", "operating_time"):
        if key in content:
            yield f"{key} {in_full(content[key])}{f' {document.amounts.time}' * document.amounts.has_time_unit}"
    if "availability" in content:
        yield f"{content['availability']} availability"
    shared_numbers = keys_where(shared="default", kind="number")
    yield from (f"{key} {in_full(content[key])}" for key in shared_numbers if key in content)
    if isinstance(demand := content.get("demand"), list):
        yield "demand " + " ".join(f"{in_full(entry['level'])}:{in_full(entry['share'])}" for entry in demand)
    elif demand:
        yield f"demand {in_full(demand)}"
    if terminals := content.get("terminals"):
        yield f"terminals {terminals if isinstance(terminals, str) else ', '.join(terminals)}"
    counts = {str(row["name"]): _count_text(row) for row in content["subsystem"]}
    if len(set(counts.values())) == 1:
        yield f"{next(iter(counts.values()))} in each subsystem"
    else:
        yield from (f"{text} in {name}" for name, text in counts.items())


def _count_text(row: dict[str, Any]) -> str:
    low, high = row["count"] if isinstance(row["count"], list | tuple) else (row["count"],) * 2
    needed = f" ({row['needed']} needed)" if row.get("needed", 1) != 1 else ""
    needed += f" (demand {in_full(row['demand'])})" if "demand" in row else ""
    counts = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    return f"{counts} part{'' if high == 1 else 's'}{needed}"


def _warn_of_groups(document: Document, log: Log) -> None:
    """Sections and systems group parts that are all needed, at least as often as they group choices."""
    block, columns = document.block, document.columns
    index = columns.subsystem if document.captioned[0] else columns.type_name
    if index is None or columns.subsystem is None or columns.names[index].key not in ("name", "label"):
        return
    grouped_by = columns.names[columns.subsystem]
    if document.captioned[0] or not (grouped_by.told or squash(grouped_by.word).startswith("sub")):
        listed = next(listed for listed in document.reader.subsystems.values() if len(listed.parts) > 1)
        first, second = (shown(part.values.get("name", "a part")) for part in listed.parts[:2])
        log.warn(
            f"{first} and {second} are taken as alternatives for {shown(listed.name)}, so a design has only one of "
            f"them; if every row is needed, give {column_flag(block.header.cell(index), 'subsystem')}"
        )
