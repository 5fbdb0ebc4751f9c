"""A column of units that is about a setting, such as a demand or a limit, rather than about a part's figure."""

from __future__ import annotations

from collections.abc import Mapping

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.headings import TIMES, Heading, as_later_setting, heading_of, is_same_setting
from arap_verify.files.tables.units import unit_of

# The settings that have a unit, each with the figures of a part that may be in the same one.
_AKIN = {"demand": ("capacity",), "limit": ("data",), "mission_time": TIMES, "operating_time": TIMES}


def setting_of_units(block: Block, index: int, owner: str, settings: Mapping[int, Heading]) -> int | None:
    """The column that this column of units names or directly follows, if that holds a setting."""
    settings = {at: heading for at, heading in settings.items() if heading.key in _AKIN}
    if owner:
        named = as_later_setting(heading_of(owner))
        found = [at for at, heading in settings.items() if is_same_setting(heading, named)]
    elif index - 1 in settings:
        found = [index - 1]
    else:  # in a table of subsystems there is no part's figure that it could be about
        found = [] if block.lives else list(settings)
    if len(found) == 1:
        return found[0]
    if not block.lives and any(is_a_measure(row.cell(index)) for row in block.rows):
        raise InputError(
            f"it is not clear what {shown(block.header.cell(index))} gives the units of; put each unit beside its "
            f"figure, or, if the column changes nothing, give {block.flag(index, 'skip')}"
        )
    return None


def is_shared_with_parts(setting: Heading, figures: Mapping[int, Heading], units: Mapping[int, str]) -> bool:
    """As in "capacity, demand, unit", where the capacity has no unit of its own."""
    return any(
        heading.key in _AKIN[setting.key] and not heading.unit and index + 1 not in units
        for index, heading in figures.items()
    )


def is_a_measure(cell: str) -> bool:
    """A cell of a column of units that says more than "each"."""
    unit = unit_of(cell)
    return not is_blank(cell) and not (unit and unit.kind == "pieces")
