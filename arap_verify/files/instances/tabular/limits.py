"""Each limit in the unit of its resource's column."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from arap_verify.errors import InputError, in_full
from arap_verify.files.instances.tabular.amounts import scaled
from arap_verify.files.instances.tabular.document import Document
from arap_verify.files.instances.tabular.headings import resource_word
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.tables.directions import quoted
from arap_verify.files.tables.units import Unit, unit_of

# A limit this many times above or below what the parts can use was probably meant in another unit. It is a choice: well
# under the 1,000 between $ and k$, and well over what a loose limit has.
_FAR = 100
_THOUSANDTHS = {"t": "kg", "m3": "l"}  # units that are a thousand of an everyday one, though they have no prefix


def resource_units(document: Document) -> dict[str, Unit | None]:
    figures = document.columns.figures()
    units = ((figures[int(index)], unit) for index, unit in document.amounts.resources.items())
    return {document.names.of_column(heading): unit for heading, unit in units if heading.key == "data"}


def settle_limits(document: Document, content: dict[str, Any], overridden: Collection[str], log: Log) -> None:
    """``overridden`` are the limits that ``--set`` has given with no unit."""
    units = resource_units(document)
    for name, limit in content["limits"].items():
        if isinstance(limit, int | float):
            own = None if name in overridden else document.limit_units.get(name)
            with log.at():
                limit = content["limits"][name] = _in_unit(document, name, limit, own, units.get(name), content, log)
                least, most = _reach(content, name)
                if name not in overridden and least and not least / _FAR < limit < most * _FAR:
                    doubt = log.fault if _may_hide_a_scale(document, name) else log.warn
                    doubt(
                        f"the limit on {name} is {in_full(limit)}, and a design uses {least:g} to {most:g}; are the "
                        f"two in the same unit?{_hint(document, name)}"
                    )


def _in_unit(
    document: Document,
    name: str,
    limit: float,
    own: Unit | None,
    column: Unit | None,
    content: dict[str, Any],
    log: Log,
) -> float:
    if own and column:
        # A bare scale, such as "thousands", is of whatever the other one counts.
        if column.kind == "number" and own.kind != "number":
            column = own._replace(scale=column.scale, text=column.text)
        elif own.kind == "number":
            own = column._replace(scale=own.scale, text=own.text)
        if (factor := own.factor_to(column)) is None:
            raise InputError(
                f"{name} is in {column.text} and its limit in {own.text}, which can't be converted; give both one unit"
            )
        if factor != 1:
            log.note(f"the limit on {name} is converted from {own.text} to {column.text}")
        return limit if factor == 1 else scaled(limit, factor)
    least = _reach(content, name)[0]
    if own and not column and _may_differ_from_a_bare_column(own, limit, least) and (hint := _hint(document, name)):
        raise InputError(f"the limit on {name} is in {own.text}, and its column gives no unit.{hint}")
    if column and not own and (column.scale > 1 or column.base in _THOUSANDTHS):
        # It is safe to take the limit in k$ only if, taken in $, it would buy no design at all.
        base = column.base if column.scale > 1 else _THOUSANDTHS[column.base]
        if limit / float(column.scale if column.scale > 1 else 1000) >= least > 0:
            flags = (
                f"--set {quoted(f'limits.{name}={in_full(limit)} {unit}')}" for unit in (base or "×1", column.text)
            )
            raise InputError(f"{name} is in {column.text}, and its limit has no unit; give {' or '.join(flags)}")
        log.note(f"the limit on {name} states no unit, and is taken in {column.text}, as its column is")
    return limit


def _column_of(document: Document, name: str) -> int | None:
    figures = document.columns.figures().items()
    return next(
        (i for i, heading in figures if heading.key == "data" and document.names.of_column(heading) == name), None
    )


def _hint(document: Document, name: str) -> str:
    index = _column_of(document, name)
    return "" if index is None else f" Give the column's with {document.amounts.units.unit_flag(index)}"


def _may_hide_a_scale(document: Document, name: str) -> bool:
    """Whether the heading of a cost holds a word that was not understood, as "Cost (Tsd. €)" does."""
    if (index := _column_of(document, name)) is None or name != "cost" or document.limit_units.get(name):
        return False
    heading = document.amounts.units.headings[index]
    is_strange = bool(heading.unit) and unit_of(heading.unit, "money") is None
    return not heading.unit_told and (is_strange or (not heading.unit and resource_word(heading.word) != "cost"))


def _may_differ_from_a_bare_column(unit: Unit, limit: float, least: float) -> bool:
    """A limit in kW or in tonnes is taken for the column's unit too, unless it would then allow no design."""
    if unit.kind in ("money", "number", "unknown"):
        return (unit.scale != 1 or unit.kind == "unknown") and not unit.is_percent
    return (unit.scale > 1 or unit.base in _THOUSANDTHS) and limit < least


def _reach(content: dict[str, Any], name: str) -> tuple[float, float]:
    """The least and the most that a design uses. Both are 0 where that takes a formula, or a value is faulty."""
    least = most = 0.0
    for row in content["subsystem"]:
        count = row.get("count") if isinstance(row.get("count"), list) else [row.get("count", 1)]
        uses = [part.get(name, 0) for part in row.get("component", ())]
        has_formula = name in content.get("use", {}) or name in row.get("use", {})
        if has_formula or not uses or not all(isinstance(value, int | float) for value in (*uses, *count)):
            return 0, 0
        least, most = least + min(uses) * count[0], most + max(uses) * count[-1]
    return least, most
