"""Whether a cell of a claim table holds a figure, a unit or text. A figure may carry its unit, as $130 does."""

from __future__ import annotations

import re

from arap_verify.files import numbers
from arap_verify.files.cells import is_blank
from arap_verify.files.tables.units import figure_and_unit, unit_of

POWER = r"[×*·] *10|\\times|\bx *10(?=[-−^⁻])|10 *(?:\^|\*\*|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])|(?<![a-z0-9])1e[-+]?[0-9]"
SPACES = (" ", "  ")  # the separators of pasted text, which drops its empty cells
_STARTS_A_FIGURE = re.compile(r"(?:[$€£¥₹]|US\$|[A-Z]{3} ) ?[0-9]|[0-9][0-9.,]*(?: ?[^\W\d]{2}| \D| ?k?[$€£])")


def has_scale(text: str) -> bool:
    return re.search(POWER, text, re.IGNORECASE) is not None


def is_unit_alone(cell: str) -> bool:
    """1000 and (1, 1) could be scales too, but are figures."""
    if len(cell) > 40 or numbers.is_number(cell) or not (unit := unit_of(cell)):
        return False
    if unit.kind == "number":
        return has_scale(cell) or not numbers.looks_numeric(cell)
    return not _STARTS_A_FIGURE.match(cell) or cell.startswith("$000")


def looks_numeric(cell: str) -> bool:
    """As ``numbers.looks_numeric``, but $130 is a figure, and (10⁻³) a unit."""
    return _is_with_unit(cell) or (numbers.looks_numeric(cell) and not (cell[0] in "([" and is_unit_alone(cell)))


def is_value(cell: str) -> bool:
    """As ``numbers.is_value``, with the same two exceptions."""
    if cell.replace(".", "", 1).isdecimal():  # nearly every cell
        return True
    return _is_with_unit(cell) or (numbers.is_value(cell) and not (cell[0] in "([" and is_unit_alone(cell)))


def holds_number(cell: str) -> bool:
    """Whether it is a value and no dash, as 0.93 (4) is."""
    return is_value(cell) and not is_blank(cell)


def _is_with_unit(cell: str) -> bool:
    """A label such as 2D or "30 runs" is none."""
    return bool(_STARTS_A_FIGURE.match(cell)) and figure_and_unit(cell)[1] is not None and not is_unit_alone(cell)
