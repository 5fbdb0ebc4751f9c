"""What the columns of a table mean, taken together and with the cells under them."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.general_words import yes_or_no
from arap_verify.files.instances.tabular.blocks import Block, Layout
from arap_verify.files.instances.tabular.dialects import PAPER, PAPER_RANGES
from arap_verify.files.instances.tabular.headers import unnumbered
from arap_verify.files.instances.tabular.headings import (
    LIVES,
    NAMES,
    OF_PART,
    OF_SUBSYSTEM,
    TIMES,
    Heading,
    as_later_setting,
    heading_of,
    is_unit,
    loosely,
    resource_word,
    split_heading,
)
from arap_verify.files.instances.tabular.links import link_headings
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.name_columns import subsystem_and_type, unnamed_subsystems
from arap_verify.files.instances.tabular.votes import vote_in
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import squash
from arap_verify.files.tables.units import unit_of
from arap_verify.problem.formula import VARIABLES
from arap_verify.problem.schema import SUBSYSTEM_KEYS

_ABOUT_THE_MODEL = re.compile("standby|spare|redundan|mix|switch|crew|voting|vote|parallel|series|config|distribution")
_OF_THE_MODEL = re.compile(r"(?:cold|hot|warm)?standby|active|parallel|weibull")
_PICKS_ROWS = re.compile(
    r"(?i)\b(?:includ|us(?:e|able)\b|select|activ|enabl|availab|approv|allow|scope|critical|essential)"
)
_DERIVED = re.compile("(?:total|extended|ext|line)(?:total)?(.*)|(.*?)(?:sub)?total")
_SCALE_WORDS = ("scale", "multiplier")
_OF_UNITS = re.compile(
    r"(?:(?P<before>.+?)[ _]+)??(?P<word>units?|uom|currency|ccy|scale|multiplier)(?: of measure)?"
    r"(?:[ _]+(?:of |for )?(?P<after>.+)(?<! unit))?",
    re.IGNORECASE,
)
_GROUPS = (LIVES, ("repair_rate", "mttr"))


@dataclass
class Columns:
    """``types`` has the columns of each type that a row holds: one, unless they are side by side.

    ``remarks`` are the columns that hold no value, each with the reason. ``units`` hold units, and
    ``votes`` such shorthand as 2oo3.
    """

    subsystem: int | None = None
    type_name: int | None = None
    kind: int | None = None
    types: list[dict[int, Heading]] = field(default_factory=list)
    of_subsystem: dict[int, Heading] = field(default_factory=dict)
    of_instance: dict[int, Heading] = field(default_factory=dict)
    headed: set[int] = field(default_factory=set)
    names: dict[int, Heading] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    votes: set[int] = field(default_factory=set)

    def figures(self) -> dict[int, Heading]:
        return {index: heading for columns in self.types for index, heading in columns.items()}


def columns_of(
    block: Block, layout: Layout, data_names: Collection[str], limited: Collection[str], log: Log
) -> Columns:
    """``data_names`` are those that formulas use, which outrank the other spellings of keys.

    ``limited`` has the ``resource_word`` of each limit.
    """
    headings, is_wide = _headings(block, layout, data_names, limited, log)
    rows = [row for row in block.rows if len(row.filled()) > 1] or block.rows
    columns, figures = Columns(headed=set(headings)), {}
    for index, heading in headings.items():
        cells = [cell for row in rows if not is_blank(cell := row.cell(index))]
        is_wanted = (
            heading.exact or heading.told or heading.word in data_names or resource_word(heading.word) in limited
        )
        with log.at(block.table.place(block.header.line, index)):
            if heading.key in ("skip", "unknown"):
                _require_skipped(block, index, heading, log)
            elif (
                not heading.told
                and not heading.exact
                and heading.key != "weibull_scale"  # which is no scale of units
                and (owner := _owner_of_units(block.header.cell(index), cells)) is not None
            ):
                columns.units[index] = owner
            elif reason := not heading.told and _why_unused(heading, cells, headings.values()):
                columns.remarks[index] = reason
            elif (heading := _settled(heading, block.header.cell(index), cells, headings.values())).key in NAMES:
                columns.names[index] = heading
            elif heading.key == "data" and not is_wanted and not _holds_data(heading, cells):
                _require_harmless(block, index, heading, cells)
                columns.remarks[index] = "text"
            elif heading.key == "kind":
                columns.kind = index
            elif heading.key in (*OF_PART, "data"):
                figures[index] = heading
            elif heading.key in (*OF_SUBSYSTEM, "use"):
                columns.of_subsystem[index] = heading
            else:
                columns.of_instance[index] = heading
    if figures and not block.lives:
        first = min(figures)
        place, text = block.table.place(block.header.line, first), shown(block.header.cells[first])
        log.fault(f"{place}: {text} belongs in the table of parts; move it, or give {block.flag(first, 'skip')}")
        figures = {}
    free = {index: h for index, h in figures.items() if h.key == "data" and not h.exact and not h.told}
    free = {i: h for i, h in free.items() if h.word not in data_names and resource_word(h.word) not in limited}
    for index, heading in unnamed_subsystems(block, columns.names, columns.remarks, free, log).items():
        columns.headed.add(index)
        figures.pop(index, None)
        columns.remarks.pop(index, None)
        if heading.key == "remark":
            columns.remarks[index] = "it numbers the rows"
        else:
            columns.names[index] = heading
    columns.types = _side_by_side(figures, columns.of_subsystem) if is_wide else [figures]
    for each in (*columns.types, columns.of_subsystem):
        _require_distinct(block, each, log)
    columns.subsystem, columns.type_name = subsystem_and_type(block, columns.names)
    columns.remarks |= dict.fromkeys(columns.names.keys() - {columns.subsystem, columns.type_name}, "another name")
    return columns


def _headings(
    block: Block, layout: Layout, data_names: Collection[str], limited: Collection[str], log: Log
) -> tuple[dict[int, Heading], bool]:
    """Each heading by itself, or as the user tells it; and whether a row holds several types side by side."""
    written, heading_in = dict(block.header.filled()), layout.dialect.heading
    lives = Counter((each.key, each.end) for each in map(heading_of, map(unnumbered, written.values())))
    is_wide = layout.dialect is not PAPER and any(key in LIVES and times > 1 for (key, _), times in lives.items())
    headings = {}
    for index in range(max(len(row.cells) for row in (block.header, *block.rows))):
        cell = written.get(index, "")
        if told := log.directions.meaning(cell, block.table.column_name(index)):
            heading = Heading("skip", cell) if told.casefold() == "skip" else heading_in(told)
            heading = heading._replace(key="choice") if heading.key in NAMES[1:] else heading
            headings[index] = heading._replace(
                unit=heading.unit or split_heading(cell)[1], told=bool(heading.unit or heading.key != "skip")
            )
        elif cell:
            heading = heading_in(unnumbered(cell) if is_wide and cell not in data_names else cell)
            is_reserved = heading.word in (*VARIABLES, *OF_PART, *OF_SUBSYSTEM, "name", "subsystem", "component")
            is_datum = heading.key not in ("use", "limit", "data") and heading.word in data_names and not is_reserved
            headings[index] = Heading("data", heading.word, heading.unit) if is_datum else heading
            if cell.startswith("#"):
                headings[index] = Heading("skip", cell)
    if layout.dialect is not PAPER:
        headings |= link_headings(headings, written, {*data_names, *limited})
    for index, heading in headings.items():
        if layout.dialect is PAPER and heading.key == "data" and split_heading(written.get(index, ""))[0] in ("W", "V"):
            # These head a subsystem's own figure, as in the paper's Table 1, unless another column gives that.
            if sum(other[:2] == heading[:2] for other in headings.values()) > 1:
                headings[index] = heading._replace(key="limit")
        elif heading.word not in data_names and resource_word(heading.word) not in limited:
            if layout.dialect is not PAPER:
                heading = headings[index] = as_later_setting(heading)
            if not heading.told:
                cell = written.get(index, "")
                headings[index] = _loosely_if_lacking(heading, cell, block, index, headings.values())
    return headings, is_wide


def _loosely_if_lacking(
    heading: Heading, written: str, block: Block, index: int, others: Collection[Heading]
) -> Heading:
    """A longer heading over numbers, such as "Predicted MTBF", counts only where no other column gives the same."""
    is_of_counts = heading.key == "limit" and not heading.exact  # "Max units fitted"
    loose = loosely(Heading("data", split_heading(written)[0], heading.unit) if is_of_counts else heading)
    if loose is None or not any(is_amount(cell) for row in block.rows if (cell := row.cell(index))):
        return heading
    rivals = next((group for group in _GROUPS if loose.key in group), (loose.key,))
    is_given = any(other.key in rivals and other.key != "availability" and other.end == loose.end for other in others)
    return heading if is_given else loose


def _require_skipped(block: Block, index: int, heading: Heading, log: Log) -> None:
    written = block.header.cell(index)
    if heading.key == "unknown":
        known = [*SUBSYSTEM_KEYS, "mttf", "mttr", *(f"{key}_{end}" for key in PAPER_RANGES for end in ("low", "high"))]
        fix = suggestion(written, [*known, *PAPER.settings])
        raise InputError(
            f"unknown column {shown(written)}; {fix} If it changes nothing, give {block.flag(index, 'skip')}"
        )
    log.skip(block.table.place(None, index), written, "as told")


def _owner_of_units(written: str, cells: list[str]) -> str | None:
    """For a column of units, what its heading says they are of, which may be nothing. None for any other column."""
    if not cells:
        return None
    if parts := _OF_UNITS.fullmatch(re.sub(r"[()\[\]]", "", written[:200])):
        owner, is_scale = parts["before"] or parts["after"] or "", parts["word"].casefold() in _SCALE_WORDS
        if any(is_amount(cell) and not is_unit(cell) for cell in cells) and not (is_scale and all(map(unit_of, cells))):
            return None  # "Units" may count them, and "Unit cost" is a price
        is_of_a_figure = heading_of(owner).key in OF_PART or squash(owner) in ("time", "rate")
        if is_of_a_figure or parts["word"].casefold() not in ("unit", "units") or any(map(is_unit, cells)):
            return owner
    is_named = heading_of(written).key in (*NAMES, "remark", *OF_SUBSYSTEM)
    return "" if not is_named and all(is_unit(cell) and not is_amount(cell) for cell in cells) else None


def _why_unused(heading: Heading, cells: list[str], others: Collection[Heading]) -> str:
    """The reason to skip a column whose heading is known. It is empty if the column counts."""
    key, word = heading.key, squash(heading.word)
    keys = {(other.key, other.end) for other in others}
    has_life = any(
        other.key in LIVES[3:] if word == "unavailability" else other.key in LIVES and other.key != key
        for other in others
    )
    if key == "remark":
        return "remarks"
    if (key == "availability" or word == "unavailability") and has_life:
        return "it follows from the life"
    if key == "count" and cells and not any(map(is_amount, cells)) and word in ("units", "parts"):
        return "text"
    if (
        (key, heading.end) == ("count", None)
        and {("count", "low"), ("count", "high")} <= keys
        and all(map(str.isdigit, cells))
    ):
        return "the least and the most are given too"
    if key in NAMES and sum(other.key in NAMES for other in others) > 1:
        if word == "system" and len(set(cells)) == 1:
            return "it names the one system"
        if word == "item" and cells == [str(number + 1) for number in range(len(cells))]:
            return "it numbers the rows"
    if key == "data" and not heading.exact and (derived := _DERIVED.fullmatch(word)):
        total_of = resource_word(derived[1] or derived[2] or "cost")
        if any(other.key == "data" and resource_word(other.word) == total_of for other in others):
            return f"it follows from the {total_of} of one part"
    return ""


def _settled(heading: Heading, written: str, cells: list[str], others: Collection[Heading]) -> Heading:
    """The meaning in this table of a heading that has two."""
    key = heading.key
    if key == "count" and heading.end and "allowed" in written.casefold() and not all(map(is_number, cells)):
        return heading._replace(end=None)  # "Qty allowed" over ranges
    if key == "type" and cells and all(vocabulary.word_for("kind", cell) for cell in cells):
        return heading._replace(key="kind")
    if key == "limit" and len(set(cells)) > 1 and not heading.exact and not any(o.exact for o in others):
        return Heading("data", split_heading(written)[0], heading.unit)  # "Max power" of each part
    if key in TIMES and "min" in written.casefold() and (heading.end, heading.unit) in (("low", ""), (None, "min")):
        has_high = any((other.key, other.end) == (key, "high") for other in others)
        return heading._replace(end="low", unit="") if has_high else heading._replace(end=None, unit="min")
    return heading


def _holds_data(heading: Heading, cells: list[str]) -> bool:
    """For a column that no limit and no formula names."""
    return resource_word(heading.word) in ("cost", "weight", "volume") or 2 * sum(map(is_amount, cells)) > len(cells)


def _require_harmless(block: Block, index: int, heading: Heading, cells: list[str]) -> None:
    """A column of text is skipped, unless it seems to say how the system works. Votes are applied later."""
    near = difflib.get_close_matches(squash(heading.word)[:100], [*OF_SUBSYSTEM, *OF_PART, "subsystem"], 1, 0.8)
    unread = [cell for cell in cells if not vote_in(cell) and squash(cell) not in ("active", "parallel", "single")]
    says_how = all(_OF_THE_MODEL.fullmatch(squash(cell)) for cell in unread)
    picks_rows = _PICKS_ROWS.search(heading.word) and any(yes_or_no(cell) is False for cell in cells)
    if picks_rows:
        raise InputError(
            f"{shown(block.header.cells[index])} may say which rows count; leave out any that don't with "
            f"--row ROW=skip, and then give {block.flag(index, 'skip')}"
        )
    if unread and (near or says_how or _ABOUT_THE_MODEL.search(squash(heading.word))):
        meaning = near[0] if near else "MEANING"
        raise InputError(
            f"unknown column {shown(block.header.cells[index])}; if it holds "
            f"{near[0] if near else 'one of ' + ', '.join(OF_SUBSYSTEM)}, give {block.flag(index, meaning)}, "
            f"and if it changes nothing, {block.flag(index, 'skip')}"
        )


def _side_by_side(figures: dict[int, Heading], of_subsystem: dict[int, Heading]) -> list[dict[int, Heading]]:
    """The j-th column of each meaning is of the j-th type."""
    if len(shapes := [index for index, heading in of_subsystem.items() if heading.key == "needed"]) > 1:
        figures |= {index: of_subsystem.pop(index)._replace(key="shape") for index in shapes}
    groups: dict[object, list[int]] = {}
    for index, heading in sorted(figures.items()):
        groups.setdefault((_meaning(heading), heading.end), []).append(index)
    number = max(map(len, groups.values()), default=1)
    if any(len(group) != number for group in groups.values()):
        return [figures]  # then a heading is simply there twice, which is refused
    return [{group[j]: figures[group[j]] for group in groups.values()} for j in range(number)]


def _meaning(heading: Heading) -> tuple[str, str]:
    return heading.key, heading.word if heading.key in ("data", "use") else ""


def _require_distinct(block: Block, columns: dict[int, Heading], log: Log) -> None:
    seen: dict[object, int] = {}
    for index, heading in columns.items():
        for end in [heading.end] if heading.end else ["low", "high"]:
            if (first := seen.setdefault((_meaning(heading), end), index)) != index:
                both = f"{shown(block.header.cell(first))} and {shown(block.header.cell(index))}"
                log.fault(
                    f"{block.table.place(block.header.line, index)}: {both} both give "
                    f"{_meaning(heading)[1] or heading.key}; leave one out, with {block.flag(first, 'skip')} or "
                    f"{block.flag(index, 'skip')}"
                )
