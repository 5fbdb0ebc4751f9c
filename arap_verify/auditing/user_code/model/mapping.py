"""Which components of a user's Pyomo model stand for our variables and figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.figures import CHANCES, Target
from arap_verify.auditing.points import FAILURE, REPAIR, DesignSpace, Points
from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.meanings import Meaning, parse_meaning
from arap_verify.auditing.user_code.running import CodeFailure
from arap_verify.auditing.user_code.variables import VARIABLES
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.problem.arrays import Bools

_SHAPE = "return (model, {'counts': model.n, 'failure_rates': model.lam, 'availability': model.objective, ...})"
_KEYS = {"counts": "n", "failure_rates": "lambda", "reliabilities": "r", "repair_rates": "mu"} | {
    name: name for name in ("q", "mttf", "mttr", "components", "types", "types-from-1", "spares", "active", "standby")
}
_CHOICES = ("counts", "failure_rates or reliabilities", "repair_rates", "components or types", "spares or standby")


class Binding(NamedTuple):
    """Their ``variable`` is the entry of the design variable ``role`` for a ``subsystem``, and for a ``kind``.

    Where they mapped an ``expression``, such as a sum over binaries, the variable is ours and is held equal to it.
    """

    variable: Any
    role: str
    subsystem: int
    kind: int | None = None
    expression: Any = None

    @property
    def name(self) -> str:
        return str(self.variable.name).strip("'")


class Mapped(NamedTuple):
    model: Any
    bindings: list[Binding]
    figures: dict[str, tuple[Meaning, Any]]

    def values(self, space: DesignSpace, point: Points) -> list[float]:
        """What each binding's variable is at one design."""
        entries = {role: VARIABLES[role].of(space, point) for role in {binding.role for binding in self.bindings}}
        own = [(entries[binding.role][binding.subsystem], binding.kind) for binding in self.bindings]
        return [entry if kind is None else entry[kind] for entry, kind in own]


def read_mapping(space: DesignSpace, given: Any, target: Target | None) -> Mapped:
    """``given`` is (model, mapping), or a model whose components have the usual names."""
    model, mapping = given if isinstance(given, tuple | list) and len(given) == 2 else (given, None)
    if getattr(model, "ctype", None) is not pyo.Block or not isinstance(mapping, Mapping | None):
        raise CodeFailure(f"gave {shown(given)}; {_SHAPE}")
    if not model.is_constructed():
        raise CodeFailure("gave an abstract model; return the result of its create_instance()")
    entries = _by_name(model, space) if mapping is None else {k: v for k, v in mapping.items() if v is not None}
    bindings, figures = [], {}
    for key, entry in entries.items():
        component = model.find_component(entry) if isinstance(entry, str) else entry
        if component is None:
            raise CodeFailure(f"maps {key} to {shown(entry)}; {suggestion(entry, model.component_map())}")
        if role := _role(str(key), component, space):
            bindings += _bindings(space, key, role, component)
            continue
        try:
            figures[key] = parse_meaning(str(key), space.instance.limits, target), component
        except InputError:
            known = (*_KEYS, *CHANCES, *space.instance.limits)
            raise CodeFailure(f"maps the unknown key {shown(key)}; {suggestion(key, known)}") from None
        if _is_indexed(component):
            raise CodeFailure(f"maps {key} to an indexed component; give the system's one {key}")
    _require_complete(space, bindings)
    return Mapped(model, bindings, figures)


def _is_indexed(entry: Any) -> bool:
    return (
        bool(entry.is_indexed()) if hasattr(entry, "is_indexed") else isinstance(entry, Mapping | Sequence | np.ndarray)
    )


def _role(key: str, entry: Any, space: DesignSpace) -> str | None:
    if key in space.instance.limits or (key == "reliability" and not _is_indexed(entry)):
        return None
    named = [role for role in names.variables_named(key, exactly=True) if role in _KEYS.values()]
    return _KEYS.get(key) or next(iter(named), None)


def _by_name(model: Any, space: DesignSpace) -> dict[str, Any]:
    """A capital letter counts only where no other variable says the same: R is often a subsystem's reliability."""
    components, entries, settled = dict(model.component_map()), {}, set[int]()
    figures = {name.lower(): name for name in (*CHANCES, "reliability", "unreliability", *space.instance.limits)}
    for name in sorted(components, key=lambda name: not name.islower()):
        component = components[name]
        role = _role(name, component, space) if component.ctype is pyo.Var else None
        if role and (name.islower() or not settled & set(VARIABLES[role].settles)):
            entries[name] = component
            settled.update(VARIABLES[role].settles)
        elif name.lower() in figures and component.ctype is not pyo.Param and not component.is_indexed():
            entries[figures[name.lower()]] = component
    return entries


def _bindings(space: DesignSpace, key: str, role: str, entry: Any) -> list[Binding]:
    if role == "components":
        places = [(i, j) for i, kinds in enumerate(space.type_counts.tolist()) for j in range(kinds)]
        items = list(_flat(entry))
        if len(items) != len(places):
            raise CodeFailure(
                f"maps {len(items)} {key}; give one for each type of each subsystem, {len(places)} in all"
            )
        return [
            _binding(key, item, role, *place) for place, item in zip(places, items, strict=True) if item is not None
        ]
    (choice,) = VARIABLES[role].settles
    usual = space.has_choice[choice]
    if choice in (FAILURE, REPAIR):  # the paper has r where there is no repair, and λ and μ where there is
        usual = ~space.repairable if role in ("r", "q") else space.repairable
    found = _by_subsystem(space, key, entry, usual)
    return [_binding(key, item, role, i) for i, item in found.items() if choice != REPAIR or space.repairable[i]]


def _flat(entry: Any) -> list[Any]:
    if not _is_indexed(entry):
        return [entry]
    return [item for inner in (entry.values() if hasattr(entry, "values") else entry) for item in _flat(inner)]


def _binding(key: str, item: Any, role: str, subsystem: int, kind: int | None = None) -> Binding:
    if getattr(item, "ctype", None) is pyo.Var:
        return Binding(item, role, subsystem, kind)
    if not (hasattr(item, "is_potentially_variable") and item.is_potentially_variable()):
        raise CodeFailure(f"maps {key} to {shown(item)}, which is not a Pyomo variable")
    stand_in = pyo.Var(name=f"{key}[{subsystem}{'' if kind is None else f',{kind}'}]")
    stand_in.construct()
    return Binding(stand_in, role, subsystem, kind, item)


def _by_subsystem(space: DesignSpace, key: str, entry: Any, usual: Bools) -> dict[int, Any]:
    """By the subsystems' names; or else in order, one for each subsystem or for each of the ``usual`` ones."""
    instance = space.instance
    keys, items = list(entry.keys()) if hasattr(entry, "items") else [""], _flat(entry)
    position = {name: i for i, name in enumerate(instance.names)}
    if len(keys) == len(items) and all(name in position for name in keys):
        places = [position[name] for name in keys]
    elif len(items) in (instance.size, usual.sum()):
        places = np.flatnonzero(usual | (len(items) == instance.size)).tolist()
    else:
        raise CodeFailure(
            f"maps {len(items)} {key} for {instance.size} subsystems; give one for each in order, "
            "with None where there is none, or a dict by the subsystems' names"
        )
    return {i: item for i, item in zip(places, items, strict=True) if item is not None}


def _require_complete(space: DesignSpace, bindings: Sequence[Binding]) -> None:
    """What is no choice may be a constant in their model."""
    settled = np.zeros_like(space.has_choice)
    for binding in bindings:
        if not (binding.role.startswith("types") and space.mixing[binding.subsystem]):
            settled[list(VARIABLES[binding.role].settles), binding.subsystem] = True
    for choice, i in np.argwhere(space.has_choice & ~settled):
        raise CodeFailure(f"maps no {_CHOICES[choice]} for {shown(space.instance.names[i])}; {_SHAPE}")
