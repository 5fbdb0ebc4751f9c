"""Rows of one cell among the parts: a banner over a group, a remark, or the name of a subsystem."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from arap_verify.errors import shown
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.columns import Columns
from arap_verify.files.instances.tabular.headings import is_quoted
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, is_footnote

_LONGEST_ACRONYM = 4  # PLC and HVAC are in capitals as any part may be
# Choices. If too high, a remark is refused as a subsystem with no figures; if too low, a name is skipped.
_LONGEST_NAME = 6  # words. A lone cell with more is a sentence
_LONGEST_NAME_APART = 2  # words, for a cell that has an empty row above it


def is_lone(row: Row, columns: Columns) -> bool:
    """One cell of text, wherever it stands."""
    (index, cell), *others = row.filled()
    is_value = index in columns.of_subsystem or any(index in figures for figures in columns.types)
    return not others and not (is_value and is_amount(cell))


def remove_prose(block: Block, columns: Columns, log: Log, *, is_flat: bool) -> bool:
    """Takes out remarks and banners. A lone cell that stays names a subsystem, or a type.

    Returns whether such names stand over rows that name their types in the same column. In a table that
    ``is_flat``, each row is a subsystem.
    """
    rows, table = block.rows, block.table
    lone = [is_lone(row, columns) and not log.is_kept(table, row) for row in rows]
    has_captions = not is_flat and _has_captions(block, columns, lone)
    named_by = None if has_captions else columns.subsystem
    banners: dict[int, list[int]] = {}  # by the banner's place among the rows, the lines that it stands over
    kept, over = [], list[int]()
    for at, row in enumerate(rows):
        below = rows[at + 1] if at + 1 < len(rows) and not lone[at + 1] else None
        names_a_group = not is_flat and below is not None and (named_by is None or not below.cell(named_by))
        if lone[at] and below and not names_a_group and _is_banner(block, columns, at, lone):
            over = banners[at] = []
        elif lone[at] and _is_remark(row, rows[at - 1], names_a_group=names_a_group):
            log.set_aside(table, row, "a remark")
        else:
            kept.append(row)
            over.append(row.line)
    for at, lines in banners.items():
        log.set_aside(table, rows[at], "a banner", lines)
    if len(banners) > 1 and named_by is not None:
        _require_apart(block, named_by, list(banners.values()), log)
    block.rows = kept
    return has_captions


def _has_captions(block: Block, columns: Columns, lone: list[bool]) -> bool:
    """Whether the table starts with a lone cell that can only be the name of the subsystem of the rows under it."""
    if not block.lives or lone[:2] != [True, False]:
        return False
    if columns.subsystem is None:
        return True
    is_explicit = columns.names[columns.subsystem].key == "subsystem"
    is_typed = columns.type_name is not None and columns.names[columns.type_name].key != "label"
    return not is_explicit and not is_typed and bool(block.rows[1].cell(columns.subsystem))


def _is_banner(block: Block, columns: Columns, at: int, lone: list[bool]) -> bool:
    """Or else it is a subsystem whose figures are missing, which must not vanish."""
    row = block.rows[at]
    index, text = row.filled()[0]
    others_in_capitals = all(each.cell(index).isupper() for each in block.rows[:50] if each.cell(index))
    is_in_capitals = text.isupper() and len(text) > _LONGEST_ACRONYM and not others_in_capitals
    is_a_kind = vocabulary.word_for("kind", squash(text).removesuffix("subsystems")) is not None
    stands_out = text.endswith(":") or text[0] in "-=*[" or is_in_capitals or is_a_kind
    is_a_pattern = lone[0] and not lone[1] and any(islice(lone, 2, None))
    is_no_name = index not in (columns.subsystem, columns.type_name)
    return not is_quoted(text) and (row.line in block.table.banners or stands_out or is_a_pattern or is_no_name)


def _is_remark(row: Row, above: Row, *, names_a_group: bool) -> bool:
    text = row.filled()[0][1]
    if text.startswith(("*", "†", "(")) or squash(text.split()[0]) in ("note", "notes", "nb"):
        return True
    words = text.count(" ") + 1
    is_apart = row.line > above.line + 1 and words > _LONGEST_NAME_APART and not any(map(str.isdigit, text))
    return not names_a_group and not is_quoted(text) and (is_footnote(row) or is_apart or words > _LONGEST_NAME)


def _require_apart(block: Block, named_by: int, sections: Sequence[Sequence[int]], log: Log) -> None:
    """A pump under "Train A" and a pump under "Train B" are no choices for one subsystem."""
    name_at = {row.line: row.cell(named_by) for row in block.rows}
    seen: dict[str, int] = {}
    for number, lines in enumerate(sections):
        for line in lines:
            if name_at[line] and seen.setdefault(name_at[line], number) != number:
                log.fault(
                    f"{block.table.place(line)}: {shown(name_at[line])} stands under two banners; name the two apart"
                )
