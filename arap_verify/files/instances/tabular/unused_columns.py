"""Which columns hold no value of a part: units, remarks, and figures that follow from others."""

from __future__ import annotations

import re
from collections.abc import Collection

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.dialects import PAPER, PAPER_RANGES
from arap_verify.files.instances.tabular.headings import (
    CHANCES,
    LIVES,
    NAMES,
    OF_PART,
    OF_SUBSYSTEM,
    Heading,
    heading_of,
    is_unit,
    key_near,
    resource_word,
)
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.votes import vote_in
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.instances.values import yes_or_no
from arap_verify.files.spelling import squash
from arap_verify.files.tables.units import unit_of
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


def require_skipped(block: Block, index: int, heading: Heading, log: Log) -> None:
    written = block.header.cell(index)
    if heading.key == "unknown":
        known = [*SUBSYSTEM_KEYS, "mttf", "mttr", *(f"{key}_{end}" for key in PAPER_RANGES for end in ("low", "high"))]
        fix = suggestion(written, [*known, *PAPER.settings])
        raise InputError(
            f"unknown column {shown(written)}; {fix} If it changes nothing, give {block.flag(index, 'skip')}"
        )
    log.skip(block.table.place(None, index), written, "as told")


def owner_of_units(written: str, cells: list[str]) -> str | None:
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


def why_unused(heading: Heading, cells: list[str], others: Collection[Heading]) -> str:
    """The reason to skip a column whose heading is known. It is empty if the column counts."""
    key, word = heading.key, squash(heading.word)
    keys = {(other.key, other.end) for other in others}
    # An unavailability has the key of a chance of failing, so only a rate or a mean time makes it a derived figure.
    lives = {*LIVES} - ({*CHANCES} if word == "unavailability" else {key})
    has_life = any(other.key in lives for other in others)
    if key == "remark":
        return "remarks"
    if (key == "availability" or word == "unavailability") and has_life:
        return "it follows from the life"
    if key == "count" and cells and not any(map(is_amount, cells)) and word in ("units", "parts"):
        return "text"
    if (
        (key, heading.end, heading.unit) == ("count", None, "")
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


def holds_data(heading: Heading, cells: list[str]) -> bool:
    """For a column that no limit and no formula names."""
    return resource_word(heading.word) in ("cost", "weight", "volume") or 2 * sum(map(is_amount, cells)) > len(cells)


def require_harmless(block: Block, index: int, heading: Heading, cells: list[str]) -> None:
    """A column of text is skipped, unless it seems to say how the system works. Votes are applied later."""
    # A demand of "high" or "low" is a common remark, and so is a capacity in words.
    keys = [key for key in (*OF_SUBSYSTEM, *OF_PART, "subsystem") if key not in ("capacity", "demand")]
    near = key_near(squash(heading.word), keys, likeness=0.8)  # one letter in five
    unread = [cell for cell in cells if not vote_in(cell) and squash(cell) not in ("active", "parallel", "single")]
    says_how = all(_OF_THE_MODEL.fullmatch(squash(cell)) for cell in unread)
    picks_rows = _PICKS_ROWS.search(heading.word) and any(yes_or_no(cell) is False for cell in cells)
    if picks_rows:
        raise InputError(
            f"{shown(block.header.cells[index])} may say which rows count; leave out any that don't with "
            f"--row ROW=skip, and then give {block.flag(index, 'skip')}"
        )
    if unread and (near or says_how or _ABOUT_THE_MODEL.search(squash(heading.word))):
        raise InputError(
            f"unknown column {shown(block.header.cells[index])}; if it holds "
            f"{near or 'one of ' + ', '.join(OF_SUBSYSTEM)}, give {block.flag(index, near or 'MEANING')}, "
            f"and if it changes nothing, {block.flag(index, 'skip')}"
        )
