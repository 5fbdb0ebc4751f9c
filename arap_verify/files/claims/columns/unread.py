"""Whether a column that isn't known may change what its rows claim."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from arap_verify.errors import shown
from arap_verify.files.claims.claim import Doubt
from arap_verify.files.claims.columns.header import Header
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import is_effort, is_index, is_tally
from arap_verify.files.claims.records import rough_value
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.table import Row

# What is taken for a front, by choice: any two points move in step, and a column that varies by under a tenth
# is more likely some measure of the same problem.
_FEWEST_POINTS, _SPREAD = 3, 1.1


def doubts_of_columns(header: Header, rows: list[Row], headings: Headings) -> Iterator[Doubt]:
    """A column that isn't known may be the budget of each row, or the cost along a front."""
    fields, resources = header.fields, headings.instance.resources
    stated = {each.of for each in fields.values() if each.key in ("budget", "total")}
    is_points = not stated and all(each.may_be_claimed for each in fields.values())
    for column in header.unread:
        text = column.text
        if not text or column.holds_text or headings.find(text) or is_effort(text) or is_tally(text):
            continue
        named = [name for name in resources if squash(name) in squash(text) and name not in stated and len(name) > 2]
        is_limit = re.search("limit|budget|allow|constraint", text, re.IGNORECASE)
        is_traded = is_points and not is_index(text) and _rises_with(rows, column.position, min(fields, default=0))
        if named or is_limit or is_traded:
            resource = named[0] if named else headings.over
            meaning = f"{resource} limit" if is_limit else f"total {resource}"
            yield Doubt(
                f"{shown(text)} was not read; add {column_flag(text, meaning)} if that is what it holds, in the "
                f"instance's unit, or {column_flag(text, 'skip')} if it has no bearing"
            )


def _rises_with(rows: Sequence[Row], index: int, result: int) -> bool:
    """Whether a result moves in step with a column, as a front's does with its cost. A row's number is no such."""
    pairs = [(rough_value(row.cell(index)), rough_value(row.cell(result))) for row in rows]
    points = sorted((amount, value) for amount, value in pairs if amount is not None and value is not None)
    if len(points) < _FEWEST_POINTS or points[-1][0] < _SPREAD * points[0][0]:
        return False
    steps = [(after[0] - before[0], after[1] - before[1]) for before, after in pairwise(points)]
    is_in_step = all(rise > 0 for _, rise in steps) or all(rise < 0 for _, rise in steps)
    return is_in_step and all(step > 0 for step, _ in steps) and any(step != 1 for step, _ in steps)
