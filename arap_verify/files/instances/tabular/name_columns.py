"""Which column of a parts table names the subsystem, and which the type. "Component" may head either."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.headings import Heading
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.spelling import squash


def unnamed_subsystems(
    block: Block, names: Mapping[int, Heading], remarks: Mapping[int, str], unlimited: Mapping[int, Heading], log: Log
) -> dict[int, Heading]:
    """Columns that name subsystems or number rows, though no known heading says so.

    ``unlimited`` are the columns of numbers that no limit or formula uses.
    """
    found, first = {}, block.header.filled()[0][0]
    for index in range(first):  # a table's first column often has no heading
        if index not in names and (cells := [row.cell(index) for row in block.rows if row.cell(index)]):
            is_serial = all(map(str.isdigit, cells)) and len(set(cells)) == len(block.rows)
            found[index] = Heading("remark" if is_serial and names else "subsystem", "")
    wholes = [index for index, heading in (dict(names) | found).items() if heading.key in ("subsystem", "name", "type")]
    if first in unlimited and block.lives:
        runs = [cell for cell, _ in groupby(_groups(block, first))]
        if runs == [str(number + 1) for number in range(len(runs))] and not (wholes and len(runs) < len(block.rows)):
            found[first] = Heading("remark" if wholes else "subsystem", "")
            return found
    is_sure = any(heading.key == "subsystem" for heading in (*names.values(), *found.values()))
    for index in (index for index, reason in remarks.items() if reason == "text" and not is_sure and block.lives):
        runs = [cell for cell, _ in groupby(_groups(block, index))]
        if index < min([*wholes, block.lives[0]]) and all(runs) and len(runs) == len(set(runs)) > 1:
            if not wholes and names:  # beside a column of models, it can only say what each is for
                return {index: Heading("subsystem", "")}
            if len(runs) < len(set(zip(*(_groups(block, i) for i in (index, *wholes, *block.lives)), strict=True))):
                log.fault(
                    f"{block.table.place(block.header.line, index)}: the rows of one {shown(block.header.cell(index))} "
                    f"may be choices for one subsystem, or may all be needed; give {block.flag(index, 'subsystem')} "
                    f"for the first, or {block.flag(index, 'skip')} for the second"
                )
                break
    return found


def subsystem_and_type(block: Block, names: dict[int, Heading]) -> tuple[int | None, int | None]:
    """The index of each column, or None. Raises InputError where the table can be read in two ways."""
    if not names:
        return None, None
    top, *rest = sorted(names, key=lambda index: (_rank(names[index]), index))
    if names[top].key == "choice" or _is_maker(names[top]):
        return None, top
    lower = sorted((index for index in rest if names[index].key != "subsystem"), key=lambda i: not names[i].told)
    if names[top].told:  # what is broader than the subsystem can't name its types
        lower = [index for index in lower if index > top or names[index].told]
    for rival in rest:
        if rival not in lower and _rank(names[top]) > 0:
            _require_one_grouping(block, top, rival)
    if names[top].key == "type" and lower and names[lower[0]].key == "name":
        _require_no_repeat(block, top, lower[0])
    # The best name for a type is the first that tells the types of each subsystem apart.
    telling = (index for index in lower if _tells_apart(block, top, index))
    strong = (index for index in lower if names[index].key != "label")
    return top, next(telling, next(strong, None))


def _rank(heading: Heading) -> int:
    """Between a name and a type, the one on the left is the subsystem."""
    if heading.told and heading.key == "subsystem":
        return -1
    rank = {"subsystem": 1, "name": 2, "type": 2, "choice": 3, "label": 4}[heading.key]
    return 0 if squash(heading.word).startswith("subsystem") else rank + _is_maker(heading)


def _is_maker(heading: Heading) -> bool:
    return squash(heading.word) in ("vendor", "supplier", "manufacturer", "make", "brand")


def _groups(block: Block, index: int) -> list[str]:
    """Each row's cell, with an empty one standing for the one above."""
    cells, above = [], ""
    for row in block.rows:
        cells.append(above := row.cell(index) or above)
    return cells


def _tells_apart(block: Block, subsystem: int, index: int) -> bool:
    pairs = [
        pair for pair in zip(_groups(block, subsystem), (row.cell(index) for row in block.rows), strict=True) if pair[1]
    ]
    return bool(pairs) and len(set(pairs)) == len(pairs)


def _require_one_grouping(block: Block, first: int, second: int) -> None:
    one, other = _groups(block, first), _groups(block, second)
    if not len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True))):
        both = f"{shown(block.header.cell(first))} and {shown(block.header.cells[second])}"
        raise InputError(
            f"{block.table.place(block.header.line)}: {both} may each name the subsystem; say which, with "
            f"{block.flag(first, 'subsystem')} or {block.flag(second, 'subsystem')}"
        )


def _require_no_repeat(block: Block, kind: int, name: int) -> None:
    if len(set(_groups(block, kind))) < len(block.rows):
        raise InputError(
            f"{block.table.place(block.header.line)}: rows of one {shown(block.header.cells[kind])} may be choices for "
            f"one subsystem, or each {shown(block.header.cells[name])} may be a subsystem of its own; give "
            f"{block.flag(kind, 'subsystem')} for the first, or {block.flag(name, 'subsystem')} for the second"
        )
