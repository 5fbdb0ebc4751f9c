"""Which components of a user's Pyomo model stand for our variables and figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from arap_verify.errors import shown, suggestion
from arap_verify.problem.arrays import Bools
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.own.function import VARIABLES
from arap_verify.verify.audit.own.subject import FIGURES, Trouble

_SHAPE = "return (model, {'counts': model.n, 'failure_rates': model.lam, 'availability': model.objective, ...})"


class Mapped(NamedTuple):
    """``variables[role][i]`` is the variable of subsystem i, and ``figures[name]`` a component or an expression."""

    model: Any
    variables: dict[str, dict[int, Any]]
    figures: dict[str, Any]


def read_mapping(instance: Instance, given: Any) -> Mapped:
    """``given`` is (model, mapping), or a model whose components have the usual names."""
    model, mapping = given if isinstance(given, tuple | list) and len(given) == 2 else (given, None)
    if getattr(model, "ctype", None) is not pyo.Block or not isinstance(mapping, Mapping | None):
        raise Trouble(f"gave {shown(given)}; {_SHAPE}")
    if not model.is_constructed():
        raise Trouble("gave an abstract model; return the result of its create_instance()")
    entries = _by_name(model) if mapping is None else {k: v for k, v in mapping.items() if v is not None}
    for key, entry in entries.items():
        if key not in (*VARIABLES, *FIGURES):
            raise Trouble(f"maps the unknown key {shown(key)}; {suggestion(key, (*VARIABLES, *FIGURES))}")
        if isinstance(entry, str):
            entries[key] = model.find_component(entry)
            if entries[key] is None:
                raise Trouble(f"maps {key} to {shown(entry)}; {suggestion(entry, model.component_map())}")
    figures = {key: entries[key] for key in FIGURES if key in entries}
    if not figures:
        raise Trouble(f"maps none of {', '.join(FIGURES)}; {_SHAPE}")

    everyone, repairable = np.ones(instance.size, dtype=bool), instance.arrays.repairable
    usual = {"counts": everyone, "failure_rates": repairable, "repair_rates": repairable, "reliabilities": ~repairable}
    variables = {role: _by_subsystem(instance, role, entries.get(role, {}), usual[role]) for role in VARIABLES}
    variables["repair_rates"] = {i: var for i, var in variables["repair_rates"].items() if repairable[i]}
    _require_complete(instance, variables)
    return Mapped(model, variables, figures)


def _by_name(model: Any) -> dict[str, Any]:
    components = {name.lower(): component for name, component in model.component_map().items()}
    entries = {figure: components[figure] for figure in FIGURES if figure in components}
    for role, names in VARIABLES.items():
        found = (components[name] for name in names if name in components and components[name].ctype is pyo.Var)
        if (variable := next(found, None)) is not None:
            entries[role] = variable
    return entries


def _by_subsystem(instance: Instance, role: str, entry: Any, usual: Bools) -> dict[int, Any]:
    """By the subsystems' names; or else in order, one for each subsystem or for each of the ``usual`` ones."""
    if hasattr(entry, "items"):
        keys, items = list(entry.keys()), list(entry.values())
    elif isinstance(entry, Sequence | np.ndarray):
        keys, items = [None], list(entry)
    else:
        keys, items = [None], [entry]
    position = {name: i for i, name in enumerate(instance.names)}
    if all(key in position for key in keys):
        places = [position[key] for key in keys]
    elif len(items) in (instance.size, usual.sum()):
        places = np.flatnonzero(usual | (len(items) == instance.size)).tolist()
    else:
        raise Trouble(
            f"maps {len(items)} {role} for {instance.size} subsystems; give one for each in order, "
            "with None where there is none, or a dict by the subsystems' names"
        )
    for item in items:
        if item is not None and getattr(item, "ctype", None) is not pyo.Var:
            raise Trouble(f"maps {role} to {shown(item)}, which is not a Pyomo variable")
    return {i: item for i, item in zip(places, items, strict=True) if item is not None}


def _require_complete(instance: Instance, variables: dict[str, dict[int, Any]]) -> None:
    """A pinned value may be a constant in their model."""
    data = instance.arrays
    for roles, free in (
        (("counts",), data.count_low < data.count_high),
        (("failure_rates", "reliabilities"), data.failure_low < data.failure_high),
        (("repair_rates",), data.repair_low < data.repair_high),
    ):
        for i in np.flatnonzero(free):
            if not any(i in variables[role] for role in roles):
                raise Trouble(f"maps no {' or '.join(roles)} for {shown(instance.names[i])}; {_SHAPE}")
