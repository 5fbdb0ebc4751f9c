"""Eq. 9 for any structure: the chance that the system is down, as a sum of disjoint failure terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from arap_verify.problem.structure import SYSTEM_DOWN, SYSTEM_UP, Structure


class _Part(NamedTuple):
    """The chance that what is left of the system is down: in its own unit, at a typical design, and its length."""

    value: Any
    size: float
    terms: int


def system_down(
    model: pyo.ConcreteModel,
    structure: Structure,
    down: Sequence[Any],
    *,
    most_terms: int,
    typical: Sequence[float] | None = None,
    unit: float = 1.0,
) -> Any:
    """U / ``unit``, where subsystem i is down with chance ``down[i] * max(typical[i], unit)``.

    Each part of the decision diagram is likewise measured in its typical size, so that none is lost in a solver's
    tolerance. A part of more than ``most_terms`` terms becomes a variable of ``model.part_down``, defined by
    ``model.part_definition``: written out wherever they are shared, the parts can take exponential room.
    """
    chances = typical or [0.0] * structure.size
    parts = {SYSTEM_UP: _Part(0, 0.0, 0), SYSTEM_DOWN: _Part(1, 1.0, 0)}
    for place, (i, if_up, if_down) in enumerate(structure.nodes, 2):
        working, failed, down_unit = parts[if_up], parts[if_down], max(chances[i], unit)
        size = (1 - chances[i]) * working.size + chances[i] * failed.size
        own_unit = max(size, unit)
        value = down_unit / own_unit * max(failed.size, unit) * down[i] * failed.value
        if if_up != SYSTEM_UP:
            value += max(working.size, unit) / own_unit * (1 - down_unit * down[i]) * working.value
        terms = 1 + working.terms + failed.terms
        if terms > most_terms:
            variable = model.part_down.add()
            variable.bounds = (0, 1 / own_unit)
            model.part_definition.add(variable == value)
            value, terms = variable, 1
        parts[place] = _Part(value, size, terms)
    return own_unit / unit * value
