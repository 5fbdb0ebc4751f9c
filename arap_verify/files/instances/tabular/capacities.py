"""A table's capacities and demands in one unit, and what such shorthand as 3 × 50% says of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from arap_verify.errors import InputError, in_full, shown
from arap_verify.files.instances.tabular.amounts import scaled
from arap_verify.files.instances.tabular.demand_rows import WrittenDemand
from arap_verify.files.instances.tabular.document import Document
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.subsystems import ListedSubsystem, Part
from arap_verify.files.instances.tabular.votes import Vote, counts_of, vote_in
from arap_verify.files.spelling import squash
from arap_verify.files.tables.units import Unit, figure_and_unit, unit_of

_PERCENT = Unit("number", scale=Fraction(1, 100), text="%")
Values = dict[str, Any]


def read_demands(document: Document, content: Values, log: Log) -> Unit | None:
    """Turn each written demand into numbers, in the unit of the capacities, which is returned."""
    unit = _capacity_unit(document, log)
    for place, curve in document.curves.items():
        if content.setdefault("demand", curve) is not curve:
            log.fault(f"{place}: the system's demand is also given at {document.places['demand']}; keep one")
        document.places.setdefault("demand", place)
    owners = [(document.places.get("demand", ""), content, list[Part]())]
    owners += [(listed.place, row, listed.parts) for listed, row in _subsystems(document, content)]
    in_column = _units_in_column(document)
    for place, owner, parts in owners:
        if isinstance(written := owner.get("demand"), WrittenDemand):
            owner["demand"] = 1  # it stands in after a fault, so that it isn't reported as missing too
            with log.at(f"{place} (demand)"):
                if parts:
                    _require_clear_unit(written, [*in_column, *_units_of_parts(parts, document)], unit)
                owner["demand"] = _demand(written, unit, document, log)
    return unit


def _require_clear_unit(written: WrittenDemand, nearby: list[Unit | None], common: Unit | None) -> None:
    """A bare demand is in the unit of the capacities, unless a unit beside it leaves that in doubt."""
    if written.unit or any(figure_and_unit(level)[1] for level in written.levels):
        return
    for own in nearby:
        if own and common and own.factor_to(common) != 1:
            raise InputError(
                f"it may be in {own.text}, as its parts or other demands are, or in {common.text}; give it its unit"
            )


def _units_of_parts(parts: list[Part], document: Document) -> Iterator[Unit | None]:
    for part in parts:
        if (index := part.columns.get("capacity")) is not None:
            yield document.amounts.units.of(index, part.row.line, part.row.cell(index))[1]


def _units_in_column(document: Document) -> list[Unit | None]:
    """Those that a column of units gives to the demands of subsystems."""
    cells = [
        columns.with_unit(heading, index, row).unit
        for block, columns in document.headed
        for index, heading in columns.of_subsystem.items()
        if index in columns.unit_column
        for row in block.rows
    ]
    return [unit_of(cell) for cell in dict.fromkeys(cells) if cell]


def _subsystems(document: Document, content: Values) -> Iterator[tuple[ListedSubsystem, Values]]:
    return zip(document.reader.subsystems.values(), content["subsystem"], strict=True)


def _capacity_unit(document: Document, log: Log) -> Unit | None:
    """A cell of 50% has been read as 0.5. It is made 50, as it is under the heading "capacity (%)"."""
    columns = [index for index, heading in document.columns.figures().items() if heading.key == "capacity"]
    units = {document.amounts.resources.get(index) for index in columns}
    if len(units) > 1:
        log.fault("the columns of capacities are in different units; give them all one")
    parts = [part for listed in document.reader.subsystems.values() for part in listed.parts]
    cells = [(part, part.row.cell(part.columns["capacity"])) for part in parts if "capacity" in part.columns]
    if any(units) or not any(cell.endswith("%") for _, cell in cells):
        return next(iter(units), None)
    for part, cell in cells:
        if not cell.endswith("%"):
            log.fault(f"{part.place}: the capacity {shown(cell)} is not in %, as others are; give them all one unit")
        part.values["capacity"] = scaled(part.values["capacity"], Fraction(100))
    return _PERCENT


def _demand(written: WrittenDemand, unit: Unit | None, document: Document, log: Log) -> float | list[Values]:
    number = document.amounts.notation.number
    if len(written.levels) > 1 and not written.shares:
        raise InputError("it has several values; give one number, or a curve as LEVEL:SHARE pairs such as 100:3 60:7")
    levels = []
    for cell in written.levels:
        figure, own = figure_and_unit(cell)
        level = number(figure)
        if figure.endswith("%"):
            level, own = scaled(level, Fraction(100)), _PERCENT
        if own is None and written.unit:
            own = unit_of(written.unit) or Unit("unknown", squash(written.unit), text=written.unit)
        levels.append(scaled(level, _factor(own, unit, log)))
    if not written.shares:
        return levels[0]
    if len({share.endswith("%") for share in written.shares}) > 1:
        raise InputError("only some of its shares are in %; write them all alike")
    return [{"level": level, "share": number(share)} for level, share in zip(levels, written.shares, strict=True)]


def _factor(own: Unit | None, column: Unit | None, log: Log) -> Fraction:
    """From the unit of a demand to that of the capacities."""
    if own is None or (column is None and own.kind != "number"):
        if stated := own or column:
            log.note(f"capacities and demands are all taken to be in {stated.text}")
        return Fraction(1)
    if column is None or (factor := own.factor_to(column)) is None:
        theirs = f"in {column.text}" if column else "not"
        raise InputError(f"it is in {own.text}, and the capacities are {theirs}; give both one unit")
    if factor != 1:
        log.note(f"a demand is converted from {own.text} to {column.text}")
    return factor


def settle_shares(document: Document, content: Values, unit: Unit | None, log: Log) -> None:
    """Take the votes that speak of capacities out of the asides. The others are left to mean ``needed``."""
    peak = _peak(content.get("demand"))
    shares: dict[int, list[tuple[Aside, Vote]]] = {}
    for aside in log.asides:
        vote = vote_in(aside.text) if len(aside.lines) == 1 and aside.kind != "comment" else None
        if vote and vote.share and (vote.plain or aside.kind == "name"):
            shares.setdefault(next(iter(aside.lines)), []).append((aside, vote))
    for listed, row in _subsystems(document, content):
        has_capacities = any("capacity" in part.columns for part in listed.parts)
        if has_capacities and unit and unit.is_percent and peak is None and "demand" not in row:
            row["demand"] = 100
            log.note(f"capacities are in %, so {shown(listed.name)} is taken to have a demand of 100%")
        found = [(part, *each) for part in listed.parts for each in shares.get(part.row.line, ())]
        if found and (has_capacities or peak or len({vote.share for *_, vote in found}) > 1):
            with log.at(found[0][1].place):
                _take_shares(listed, row, found, peak, log)
            log.asides = [aside for aside in log.asides if not any(aside is own for _, own, _ in found)]


def _peak(demand: object) -> float | None:
    """The greatest level. What is faulty is reported by the schema."""
    entries = demand if isinstance(demand, list) else [{"level": demand}]
    levels = [entry.get("level") for entry in entries if isinstance(entry, dict)]
    return max((level for level in levels if isinstance(level, int | float)), default=None)


def _take_shares(
    listed: ListedSubsystem, row: Values, found: list[tuple[Part, Aside, Vote]], peak: float | None, log: Log
) -> None:
    """Each type gets its share of the demand for a capacity, or must already have one that agrees."""
    name, votes = shown(listed.name), [vote for *_, vote in found]
    if peak is None and not any("capacity" in part.values for part in listed.parts):
        row.setdefault("demand", 100)
    whole = _peak(row.get("demand")) or peak
    for part in listed.parts:
        own = [vote for owner, _, vote in found if owner is part] or votes
        if "capacity" not in part.values and len({vote.share for vote in own}) > 1:
            raise InputError(f"the types of {name} have different shares, and one has none or several; give each one")
        if whole and "capacity" not in part.values:
            # Three parts of 33% carry the whole load, so each has 100/3 rounded up to two decimals.
            even_share = math.ceil(100 * 100 / (own[0].needed or 1)) / 100
            percent = max(own[0].share or 0, even_share)
            part.values["capacity"] = scaled(whole, Fraction(repr(percent)) / 100)
            log.note(f"{shown(own[0].text)} gives a part of {name} a capacity of {in_full(part.values['capacity'])}")
    for part, _, vote in found:
        capacity = part.values["capacity"]
        if whole and capacity > 0 and math.ceil(Fraction(repr(whole)) / Fraction(repr(capacity))) != vote.needed:
            raise InputError(
                f"{shown(vote.text)} says that {vote.needed} must be up, which a capacity of {in_full(capacity)} "
                f"against a demand of {in_full(whole)} doesn't; mend one of them"
            )
    fitted, counts = [vote.fitted or 0 for vote in votes], counts_of(row)
    if counts is None and "count" not in row:
        row["count"] = [min(fitted), max(fitted)]
        log.note(f"{name} is taken to have {' to '.join(map(str, sorted({min(fitted), max(fitted)})))} parts")
    elif counts and not counts[0] <= min(fitted) <= max(fitted) <= counts[1]:
        raise InputError(f"its shorthand has {max(fitted)} parts, and {name} may have {counts[0]} to {counts[1]}")
