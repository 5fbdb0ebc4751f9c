"""The steps of reading a table, from its rows to its subsystems and settings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric, is_blank, text_of
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.lists import list_in
from arap_verify.files.instances.tabular.amounts import Amounts, notation_of
from arap_verify.files.instances.tabular.banners import remove_prose
from arap_verify.files.instances.tabular.blocks import Block, Layout
from arap_verify.files.instances.tabular.column_headings import OwnWords
from arap_verify.files.instances.tabular.columns import Columns, columns_of
from arap_verify.files.instances.tabular.demand_rows import WrittenDemand
from arap_verify.files.instances.tabular.dialects import PAPER, Dialect
from arap_verify.files.instances.tabular.headings import (
    Heading,
    as_later_setting,
    heading_of,
    is_same_setting,
    resource_word,
)
from arap_verify.files.instances.tabular.layout import layout_of
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.prose_units import ProseUnits, with_footnotes_placed
from arap_verify.files.instances.tabular.resources import ResourceNames
from arap_verify.files.instances.tabular.setting_rows import LISTS, PROSE, Setting, settings_in_prose
from arap_verify.files.instances.tabular.stated_units import StatedUnits, target_of, time_in, wanted_kind
from arap_verify.files.instances.tabular.subsystems import SubsystemReader, set_text_aside, setting_value
from arap_verify.files.instances.tabular.total_rows import remove_totals
from arap_verify.files.instances.values import value_for
from arap_verify.files.numbers import Notation
from arap_verify.files.tables.directions import quoted
from arap_verify.files.tables.table import Table
from arap_verify.files.tables.units import Unit, figure_and_unit
from arap_verify.problem.settings import keys_where


@dataclass
class Document:
    """A table whose headings and units are settled, with its settings read.

    ``headed`` has each block with its columns, and ``captioned`` whether its subsystems are named in rows of their own.
    ``given`` has the settings by their keys of ``--set``, ``places`` the row of each, and ``limit_units`` each
    limit's unit. ``overrides`` are still to be set.
    """

    headed: list[tuple[Block, Columns]]
    captioned: list[bool]
    amounts: Amounts
    names: ResourceNames
    reader: SubsystemReader
    given: dict[str, Any] = field(default_factory=dict)
    overrides: dict[str, object] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    limit_units: dict[str, Unit | None] = field(default_factory=dict)
    curves: dict[str, WrittenDemand] = field(default_factory=dict)

    @property
    def block(self) -> Block:
        """The one that lists the parts."""
        return self.headed[0][0]

    @property
    def columns(self) -> Columns:
        return self.headed[0][1]


def is_formula_key(key: object) -> bool:
    return isinstance(key, str) and re.search(r"(?:^|\.)use\.", key) is not None


def document_of(tables: Sequence[Table], dialect: Dialect, overrides: Mapping[str, object], log: Log) -> Document:
    """What is wrong goes into ``log``. Raises InputError where it is no use reading on."""
    layout = layout_of(tables, dialect, log)
    main = layout.blocks[0]
    own_words = _own_words(layout, overrides)
    headed = [(block, columns_of(block, dialect, own_words, log)) for block in layout.blocks]
    columns = headed[0][1]
    numbers = _numbers(headed, layout.settings)
    notation = Notation(lambda: numbers) if dialect is PAPER else notation_of(numbers, main.table.separator)

    captioned = []
    for block, own in headed:
        remove_totals(block, own, notation, log, by_name_only=layout.states_format or dialect is PAPER)
        captioned.append(remove_prose(block, own, log, is_flat=dialect is PAPER))
        set_text_aside(block, own, log, with_names=not layout.states_format)
    if not main.rows:
        raise InputError("there is no subsystem; add a row for each under the header")
    settings, overrides = _with_overrides_in_units(_settings(layout, headed, log), overrides, layout)

    units = StatedUnits(main, columns, settings, log)
    log.asides = with_footnotes_placed(log.asides, units, settings)
    prose = ProseUnits(units, columns, settings, log)
    prose.apply(log.asides)
    prose.require_agreement(notation)
    amounts = Amounts(notation, units, settings, log)

    formulas = [s.heading for s in settings] + [h for _, own in headed for h in own.of_subsystem.values()]
    formulas += [heading_of(key[key.index("use.") :]) for key in overrides if is_formula_key(key)]
    data = [heading for heading in columns.figures().values() if heading.key == "data"]
    names = ResourceNames(data, [heading for heading in formulas if heading.key == "use"], own_words.in_formulas)
    document = Document(headed, captioned, amounts, names, SubsystemReader(amounts, names, log))
    for setting in settings:
        with log.at(f"{setting.place} ({setting.heading.word[:40]})"):
            _add_setting(document, setting)
    document.overrides |= overrides
    document.curves = layout.curves
    return document


def _own_words(layout: Layout, overrides: Mapping[str, object]) -> OwnWords:
    spelt = _spelt_names(layout, overrides)
    limited = {resource_word(s.heading.word) for s in layout.settings if s.heading.key == "limit"}
    limited |= {resource_word(str(key).removeprefix("limits.")) for key in overrides if _may_be_a_limit(str(key))}
    headings = layout.blocks[0].header.cells
    has_capacities = any(as_later_setting(heading_of(cell)).key == "capacity" for cell in headings)
    if "demand" in overrides and (not has_capacities or "capacity" in {*limited, *spelt}):
        limited.add("demand")  # with no capacities, it can only be a resource
    has_terminals = "terminals" in overrides or any(s.heading.key == "terminals" for s in layout.settings)
    return OwnWords(spelt, limited, has_terminals)


def _may_be_a_limit(key: str) -> bool:
    """A bare word after ``--set`` may name a resource, unless it is a setting. Many a resource is called capacity."""
    setting = vocabulary.inner_key(key) or vocabulary.top_key(key)
    return not key.startswith("*.") and (setting == "capacity" or setting not in keys_where(reserved=False))


def _spelt_names(layout: Layout, overrides: Mapping[str, object]) -> dict[str, None]:
    """The names in formulas, and those of limits that are spelt as in a TOML file."""
    formulas = [cell for setting in layout.settings if setting.heading.key == "use" for cell in setting.cells]
    formulas += [str(value) for key, value in overrides.items() if is_formula_key(key)]
    for block in layout.blocks:
        indexes = [index for index, cell in block.header.filled() if heading_of(cell).key == "use"]
        formulas += [row.cell(index) for row in block.rows for index in indexes]
    names = [
        name for formula in dict.fromkeys(formulas) for name in re.findall(r"(?<![\w.])[^\W\d]\w*", text_of(formula))
    ]
    limits = [s.heading for s in layout.settings if s.heading.key == "limit"]
    return dict.fromkeys(names + [heading.word for heading in limits if heading.exact])


def _numbers(headed: Sequence[tuple[Block, Columns]], settings: Sequence[Setting]) -> list[str]:
    numeric = ("limit", "mission_time", "operating_time", "switch")
    cells = [setting.cells[0] for setting in settings if setting.cells and setting.heading.key in numeric]
    for block, columns in headed:
        indexes = [*columns.figures(), *columns.of_instance]
        cells += [cell for row in block.rows for index in indexes if (cell := row.cell(index))]
    return cells


def _settings(layout: Layout, headed: Sequence[tuple[Block, Columns]], log: Log) -> list[Setting]:
    """Those of rows, of columns and of prose."""
    settings = [*layout.settings, *_settings_in_columns(headed)]
    for setting in layout.settings:
        if setting.heading.key in PROSE and setting.cells and not layout.states_format:
            flag = f"--row {quoted(f'{setting.heading.word}=skip')}"
            log.asides.append(Aside(", ".join(setting.cells), setting.place, flag, kind="comment"))
    for aside in log.asides:
        if not (aside.lines or aside.columns or aside.setting or layout.states_format):
            for setting in settings_in_prose(aside.text, layout.key_of, aside.place):
                if not any(is_same_setting(setting.heading, other.heading) for other in settings):
                    settings.append(setting)
                    log.note(f"{setting.heading.word} {setting.cells[0]} is taken from the text at {aside.place}")
    return [_as_the_budget(setting, settings, headed[0][1], log) for setting in settings]


def _with_overrides_in_units(
    settings: list[Setting], overrides: Mapping[str, object], layout: Layout
) -> tuple[list[Setting], dict[str, object]]:
    """An override whose unit matters is read as a row would be, so that it is converted. The others are returned."""
    others = {}
    for key, value in overrides.items():
        heading = layout.key_of(key) if isinstance(key, str) else None
        if heading is None or not _has_unit(key, heading, value, layout):
            others[key] = value
            continue
        # "Reliability at 1000 h" says what the mission time is, and --set can't make that another.
        is_time = heading.key == "mission_time"
        settings = [s for s in settings if not is_same_setting(heading, s.heading) or (is_time and s.heading.exact)]
        told = heading._replace(exact=False, told=True, unit_told=bool(heading.unit))
        settings.append(Setting(told, [value if isinstance(value, str) else Numeric(str(value))], f"--set {key}"))
    return settings, others


def _has_unit(key: str, heading: Heading, value: object, layout: Layout) -> bool:
    """A limit may state one. The mission time of a parts table always has one, if only that of the lives."""
    if heading.key == "limit":
        return isinstance(value, str) and figure_and_unit(value)[1] is not None
    is_time = heading.key == "mission_time" and vocabulary.top_key(key) == "mission_time"
    return is_time and layout.dialect is not PAPER and not is_blank(str(value))


def _as_the_budget(setting: Setting, settings: Sequence[Setting], columns: Columns, log: Log) -> Setting:
    """A "Capital budget" is the limit on cost, if no column is of capital and the table has no other."""
    heading, budget = setting.heading, Heading("limit", "budget")
    if heading.key != "limit" or heading.exact or not heading.is_budget or wanted_kind(heading):
        return setting
    has_column = any(resource_word(each.word) == resource_word(heading.word) for each in columns.figures().values())
    if has_column or any(is_same_setting(budget, other.heading) for other in settings):
        return setting
    log.note(f"the {heading.word} budget at {setting.place} is taken for the limit on cost")
    return setting._replace(heading=budget._replace(unit=heading.unit))


def _settings_in_columns(headed: Sequence[tuple[Block, Columns]]) -> Iterator[Setting]:
    for block, columns in headed:
        for index, heading in columns.of_instance.items():
            rows = [row for row in reversed(block.rows) if row.cell(index)]
            first_lines = {(columns.with_unit(heading, index, row), row.cell(index)): row.line for row in rows}
            for (own, cell), line in first_lines.items():
                yield Setting(own, [cell], block.table.place(line, index))
        for index, heading in columns.figures().items():
            for part in heading.unit.split(", ") if heading.key.endswith("reliability") else ():
                if time := time_in(part):
                    place = block.table.place(block.header.line, index)
                    yield Setting(Heading("mission_time", heading.word, time[1].text, exact=True), [time[0]], place)


def _add_setting(document: Document, setting: Setting) -> None:
    heading, cells = setting.heading, [cell for cell in setting.cells if not cell.startswith("#")]
    key = heading.key
    if not cells or (key not in (*PROSE, "path") and is_blank(cells[0])):
        return
    if key in ("path", "assumed"):
        _add_list(document, "paths" if key == "path" else key, cells, setting.place)
        return
    value: object
    if key in (*PROSE, "structure"):  # unquoted commas part it into cells
        value = ", ".join(map(text_of, cells))
    elif key == "terminals" and len(cells) > 1:
        value = [str(text_of(cell)) for cell in cells]
    elif key == "demand":
        value = WrittenDemand.of(cells, heading.unit)
    elif key == "redundancy":
        value = value_for(key, " ".join(map(text_of, cells)))
    elif len(cells) > 1 and key != "use":
        raise _too_many_cells(key, cells[0], cells[1])
    elif key in ("set", "paths"):
        value = text_of(cells[0])
    elif target_of(setting) in document.amounts.units.headings:
        value = document.amounts.value(heading, cells[0], target_of(setting))
        if key == "limit":
            name = document.names.resource(heading.word, exact=heading.exact)
            _, document.limit_units[name] = document.amounts.units.of(target_of(setting), 0, cells[0])
            key = f"limits.{name}"
    else:
        key, value = setting_value(heading, cells[0], document.amounts, document.names)
    target, key = (document.overrides, heading.word) if key == "set" else (document.given, key)
    if target.setdefault(key, value) != value:
        raise InputError(f"{key} is also given at {document.places[key]}; an instance has one, so keep one")
    document.places.setdefault(key, setting.place)


def _too_many_cells(key: str, first: str, second: str) -> InputError:
    fix = "give one value, with no comma"
    if key in LISTS:
        fix = 'write each path in a row of its own that starts with "path"'
    elif len(second) == 3:  # as a group of thousands has
        fix += f", since it may be {first}{second} or {first}.{second}"
    return InputError(f"{shown(first)} is followed by {shown(second)}; {fix}")


def _add_list(document: Document, key: str, cells: list[str], place: str) -> None:
    listed = document.given.setdefault(key, [])
    if isinstance(listed, str):
        raise InputError("paths are given in one cell and in rows as well; keep one")
    if key == "paths":
        listed.append([text_of(cell) for cell in cells])
        caps.require_within(len(listed), caps.PATHS, "paths")
    else:
        for cell in cells:
            listed += [text_of(cell)] if cell[0] == '"' else list_in(key, text_of(cell))
    document.places.setdefault(key, place)


def nested(dotted: Mapping[str, Any], into: dict[str, Any]) -> dict[str, Any]:
    """Put values that are keyed as in ``--set`` into the tables that a TOML file has for them."""
    for key, value in dotted.items():
        owner, dot, name = key.partition(".")
        if dot:
            into.setdefault(owner, {})[name] = value
        else:
            into[key] = value
    return into
