"""Eq. 9 for any structure: the chance that the system is down, as a sum of disjoint failure terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from arap_verify.problem.structure import SYSTEM_DOWN, SYSTEM_UP, Structure


def system_down(
    model: pyo.ConcreteModel,
    structure: Structure,
    down: Sequence[Any],
    *,
    most_terms: int,
    units: Sequence[float] | None = None,
    unit: float = 1.0,
) -> Any:
    """U / ``unit``, where subsystem i is down with chance ``units[i] * down[i]``.

    Each part of the decision diagram is measured in its own size at ``down`` = 1, so that none is lost in a solver's
    tolerance. A part of more than ``most_terms`` terms becomes a variable of ``model.part_down``, defined by
    ``model.part_definition``: written out wherever they are shared, the parts can take exponential room.
    """
    chances = units or [1.0] * structure.size
    parts: dict[int, tuple[Any, float, int]] = {SYSTEM_UP: (0, 0.0, 0), SYSTEM_DOWN: (1, 1.0, 0)}
    for place, (i, if_up, if_down) in enumerate(structure.nodes, 2):
        (up_part, up_unit, up_terms), (down_part, down_unit, down_terms) = parts[if_up], parts[if_down]
        own_unit = max(unit, (1 - chances[i]) * up_unit + chances[i] * down_unit)
        part = chances[i] * down_unit / own_unit * down[i] * down_part
        if if_up != SYSTEM_UP:
            part += up_unit / own_unit * (1 - chances[i] * down[i]) * up_part
        terms = 1 + up_terms + down_terms
        if terms > most_terms:
            variable = model.part_down.add()
            variable.bounds = (0, 1 / own_unit)
            model.part_definition.add(variable == part)
            part, terms = variable, 1
        parts[place] = (part, own_unit, terms)
    return own_unit / unit * part
