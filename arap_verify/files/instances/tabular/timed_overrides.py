"""A life or a repair that ``--set`` gives for a table, whose columns may be in other units than its instance is."""

from __future__ import annotations

from arap_verify.errors import InputError, in_full, located, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.document import Document
from arap_verify.files.instances.tabular.headings import Heading
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.tables.directions import quoted
from arap_verify.files.tables.units import Unit, figure_and_unit
from arap_verify.problem.settings import OF_COMPONENT


def in_instance_time(document: Document, log: Log) -> dict[str, object]:
    """The overrides, with each time or rate that states a unit converted. A bare one is in the instance's unit."""
    overrides, time = dict(document.overrides), document.amounts.time
    for key, value in document.overrides.items():
        setting = OF_COMPONENT.get(vocabulary.inner_key(str(key).rpartition(".")[2]) or "")
        if setting is None or setting.unit is None or value is None or is_blank(str(value)):
            continue
        own_unit = time if setting.unit == "time" else f"per {time.removesuffix('s')}"
        if isinstance(value, str) and figure_and_unit(value, setting.unit)[1]:
            with located(f"--set {key}"):
                if not document.amounts.has_time_unit:
                    raise InputError("the table states no unit of time to convert to; give a bare figure, as it does")
                overrides[key] = converted = document.amounts.value(Heading(setting.key, key), value)
            ends = converted if isinstance(converted, list) else [converted]
            log.note(f"--set {key}: {value} is {' to '.join(map(in_full, ends))} {own_unit}")
        elif other := _other_unit(document, setting.key, Unit(setting.unit, time)):
            column, unit = other
            log.warn(
                f"--set {key}: {value} is taken as {value} {own_unit}, though the column {shown(column)} is in "
                f"{unit.text}; if that was meant, give --set {quoted(f'{key}={value} {unit.text}')}"
            )
    return overrides


def _other_unit(document: Document, key: str, own: Unit) -> tuple[str, Unit] | None:
    """A column of this key whose figures were converted, with their unit."""
    for index, heading in document.columns.figures().items():
        for unit in document.amounts.units_found.get(index, ()) if heading.key == key else ():
            if unit and (unit.scale if unit.kind == "number" else unit.factor_to(own)) != 1:
                return document.block.header.cell(index), unit
    return None
