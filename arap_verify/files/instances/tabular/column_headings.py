"""What each heading of a block says, given the user's directions and the other headings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from arap_verify.files.cells import is_blank
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.dialects import PAPER, Dialect
from arap_verify.files.instances.tabular.headers import unnumbered
from arap_verify.files.instances.tabular.headings import (
    LIVES,
    NAMES,
    OF_PART,
    OF_SUBSYSTEM,
    Heading,
    as_later_setting,
    heading_of,
    loosely,
    resource_word,
    split_heading,
)
from arap_verify.files.instances.tabular.links import link_headings
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.tables.directions import Directions
from arap_verify.problem.formula import VARIABLES

_RIVALS = (LIVES, ("repair_rate", "mttr"))  # keys of which a part has only one


class OwnWords(NamedTuple):
    """The names that formulas use, and the ``resource_word`` of each limit. They outrank other spellings of keys."""

    in_formulas: Collection[str]
    limited: Collection[str]
    has_terminals: bool = False

    def has(self, word: str) -> bool:
        return word in self.in_formulas or resource_word(word) in self.limited


def is_wide(block: Block, dialect: Dialect) -> bool:
    """Whether a row holds several types side by side."""
    headings = (heading_of(unnumbered(cell)) for cell in block.header.cells if cell)
    lives = Counter((heading.key, heading.end) for heading in headings if heading.key in LIVES)
    return dialect is not PAPER and any(times > 1 for times in lives.values())


def headings_of(block: Block, dialect: Dialect, own: OwnWords, directions: Directions) -> dict[int, Heading]:
    """By column. One that is to be left out has the key "skip"."""
    written, has_types_side_by_side = dict(block.header.filled()), is_wide(block, dialect)
    headings = {}
    for index in range(max(len(row.cells) for row in (block.header, *block.rows))):
        cell = written.get(index, "")
        if told := directions.meaning(cell, block.table.column_name(index)):
            headings[index] = _as_told(cell, told, dialect)
        elif cell:
            is_numbered = has_types_side_by_side and cell not in own.in_formulas
            headings[index] = _by_itself(unnumbered(cell) if is_numbered else cell, dialect, own)
    if dialect is PAPER:
        return _with_capitals_settled(headings, written)
    headings |= link_headings(headings, written, {*own.in_formulas, *own.limited}, own.has_terminals)
    for index, heading in headings.items():
        # A column of "Terminals" describes each part, and is not the setting of a network.
        if not own.has(heading.word) and as_later_setting(heading).key != "terminals":
            headings[index] = as_later_setting(heading)
            if headings[index].key in ("capacity", "demand") and not heading.told and _holds_text(block, index):
                headings[index] = heading  # "high" and "low", or votes such as 3 × 50%
            if not heading.told:
                headings[index] = _loosely_if_lacking(headings[index], block, index, headings.values())
    return headings


def _holds_text(block: Block, index: int) -> bool:
    cells = [cell for row in block.rows if not is_blank(cell := row.cell(index))]
    return 2 * sum(map(is_amount, cells)) < len(cells)


def _as_told(cell: str, meaning: str, dialect: Dialect) -> Heading:
    """A meaning with no unit leaves the heading's own in force."""
    if meaning.casefold() == "skip":
        return Heading("skip", cell)
    heading = dialect.heading(meaning)
    key = "choice" if heading.key in NAMES[1:] else heading.key
    return heading._replace(
        key=key, unit=heading.unit or split_heading(cell)[1], told=True, unit_told=bool(heading.unit)
    )


def _by_itself(cell: str, dialect: Dialect, own: OwnWords) -> Heading:
    if cell.startswith("#"):
        return Heading("skip", cell)
    heading = dialect.heading(cell)
    is_reserved = heading.word in (*VARIABLES, *OF_PART, *OF_SUBSYSTEM, "name", "subsystem", "component")
    is_datum = heading.key not in ("use", "limit", "data") and heading.word in own.in_formulas and not is_reserved
    return Heading("data", heading.word, heading.unit) if is_datum else heading


def _with_capitals_settled(headings: dict[int, Heading], written: Mapping[int, str]) -> dict[int, Heading]:
    """W and V head a subsystem's own figure, as in the paper's Table 1, unless another column gives that."""
    words = Counter(heading.word for heading in headings.values() if heading.key == "data")
    for index, heading in headings.items():
        if heading.key == "data" and words[heading.word] > 1 and split_heading(written.get(index, ""))[0] in ("W", "V"):
            headings[index] = heading._replace(key="limit")
    return headings


def _loosely_if_lacking(heading: Heading, block: Block, index: int, others: Collection[Heading]) -> Heading:
    """A longer heading over numbers, such as "Predicted MTBF", counts only where no other column gives the same."""
    may_be_of_counts = heading.key == "limit" and not heading.exact  # "Max units fitted"
    whole = Heading("data", split_heading(block.header.cell(index))[0], heading.unit)
    loose = loosely(whole if may_be_of_counts else heading)
    if loose is None or not any(is_amount(cell) for row in block.rows if (cell := row.cell(index))):
        return heading
    rivals = next((group for group in _RIVALS if loose.key in group), (loose.key,))
    is_given = any(other.key in rivals and other.key != "availability" and other.end == loose.end for other in others)
    return heading if is_given else loose
