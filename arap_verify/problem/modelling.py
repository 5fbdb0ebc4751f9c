"""From declared subsystems to their models, refusing by name each combination that is not modelled."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.definedness import require_defined
from arap_verify.problem.formula import VARIABLES, linear_formula, parse_formula
from arap_verify.problem.named_values import NamedValues
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.schemes import SCHEMES, Rules
from arap_verify.problem.settings import (
    OF_COMPONENT,
    OF_SUBSYSTEM,
    RESERVED_KEYS,
    SUBSYSTEM_KEYS,
    given_settings,
    keys_where,
)
from arap_verify.problem.subsystem import Subsystem
from arap_verify.problem.values import CountRange


class Context(NamedTuple):
    """What a subsystem takes from its instance. ``defaults`` holds the settings that it gives for all."""

    resources: tuple[str, ...]
    use: Mapping[str, str]
    defaults: Mapping[str, object]
    mission_time: float
    has_time: bool
    steady_state: bool
    has_demand: bool


def model_of(subsystem: Subsystem, context: Context) -> SubsystemModel:
    settings = {key: setting.default for key, setting in OF_SUBSYSTEM.items()}
    settings |= {**context.defaults, **given_settings(subsystem, OF_SUBSYSTEM)}
    del settings["count"], settings["joins"]
    rules = Rules(mission_time=context.mission_time, **settings)  # type: ignore[arg-type]
    types = tuple(
        ComponentType.of(component, component.name, context.mission_time, context.steady_state)
        for component in subsystem.components
    )
    texts = {**context.use, **subsystem.use}
    formulas = {key: parse_formula(texts[key]) if key in texts else linear_formula(key) for key in context.resources}
    rules = rules._replace(mixing=rules.mixing and len(types) > 1 and subsystem.count[1] > 0)
    return SubsystemModel(subsystem.name, CountRange(*subsystem.count), rules, types, NamedValues(formulas))


def require_resources(use: Collection[str], resources: Sequence[str]) -> None:
    for name in use:
        if name not in resources:
            raise InputError(f"use has a formula for {shown(name)}, which has no limit; {suggestion(name, resources)}")


def require_all_modelled(subsystems: Sequence[Subsystem], models: Sequence[SubsystemModel], context: Context) -> None:
    own_words = {*context.resources}.union(*(formula.names for model in models for formula in model.formulas.values()))
    for subsystem, model in zip(subsystems, models, strict=True):
        with located(f"subsystem {shown(model.name)}"):
            require_resources(subsystem.use, context.resources)
            _require_one_meaning(subsystem, own_words)
            _require_capacities_modelled(model, context.has_demand)
            _require_modelled(model)
            if not context.has_time:
                _require_timeless(model)


def _require_one_meaning(subsystem: Subsystem, own_words: Collection[str]) -> None:
    """In a file, a word that limits or formulas have would be read back as data."""
    given = given_settings(subsystem, OF_SUBSYSTEM)
    for component in subsystem.components:
        given |= given_settings(component, OF_COMPONENT)
    for key in given:
        if key in own_words and key not in RESERVED_KEYS:
            raise InputError(f"{key} is set, and also names a resource or a value in a formula; rename that one")


def _require_capacities_modelled(model: SubsystemModel, system_has_demand: bool) -> None:
    """Parts with capacities are active and independent, and serve a demand."""
    rules, without = model.rules, [part.name for part in model.types if part.capacity is None]
    if len(without) == len(model.types) and rules.demand is None:
        return
    if without:
        why = "other types have one" if rules.demand is None else "the subsystem has a demand"
        raise InputError(f"component {shown(without[0])} has no capacity, and {why}; add capacity = ...")
    if rules.demand is None and not system_has_demand:
        raise InputError(
            "nothing uses 'capacity': add a demand to the subsystem or to the system, add a limit on it, or remove it"
        )
    faults = {
        f"needed = {rules.needed}": (rules.needed > 1, "remove needed, which the demand replaces"),
        "spares in standby": (rules.allows_spares, "set redundancy = 'active' here"),
        "crews": (rules.crews is not None, "remove crews"),
        "a range of rates": (any(model.free), "give one value"),
    }
    for key in keys_where(bears_on="scheme", shared="default"):  # such as common_cause
        default = OF_SUBSYSTEM[key].default
        faults[key] = getattr(rules, key) != default, f"set {key} = {default:g} here"
    for what, (found, fix) in faults.items():
        if found:
            raise InputError(f"a capacity with {what} is not modelled; {fix}, or remove the capacities")


def _require_modelled(model: SubsystemModel) -> None:
    """Raises InputError for a combination that no scheme models, too many options, or a fault in the data."""
    if "mixed" in model.rules.redundancy:
        caps.require_within(model.count.high, caps.MIXED_STRATEGY_COUNT, "components for the mixed strategy")
    is_listed = not model.rules.mixing or model.rules.needed > 1 or model.has_capacities
    cap = caps.OPTIONS if is_listed else caps.MIXES
    if model.option_count > cap:
        raise InputError(
            f"too many options: {len(model.types)} types and counts up to {model.count.high} make "
            f"{model.option_count:.3g}, and the limit is {cap:,}; lower the count, or list fewer types"
        )
    counts = range(1 if model.rules.mixing else max(model.count.low, 1), max(model.count.high, 1) + 1)
    for part in model.types:
        with located(f"component {shown(part.name)}" if len(model.types) > 1 else None):
            for scheme in SCHEMES:
                if reason := scheme.refusal(model.rules, part):
                    raise InputError(reason)
            _require_data(model, part)
            for resource, formula in model.formulas.items():
                if formula == linear_formula(resource):
                    if part.data[resource] < 0:
                        raise InputError(f"{resource} is {part.data[resource]:g}; it must be 0 or more")
                    continue
                with located(f"use of {shown(resource)}"):
                    require_defined(formula, part, counts)


def _require_timeless(model: SubsystemModel) -> None:
    """Raises InputError unless the subsystem has the same chance of being down whatever the mission time is."""
    missing = "missing key 'mission_time', which its rates need; add it"
    for part in model.types:
        by_rates = part.reliabilities is None
        if by_rates != part.repairable:  # a rate must become a chance, or a reliability must become a rate
            raise InputError(missing)
        if part.repairable and not part.steady_state:
            raise InputError(f'{missing}, or set availability = "steady-state"')


def rate_resource(models: Sequence[SubsystemModel]) -> str | None:
    """The one resource that depends on free rates, if any. Raises InputError if there are more."""
    found: dict[str, str] = {}
    for model in models:
        moving = {"lambda"} if model.free[0] else set()
        moving |= {"mu"} if model.free[1] else set()
        for resource, formula in model.formulas.items():
            if moving and formula.names & {"r", *moving}:
                found.setdefault(resource, model.name)
    if len(found) > 1:
        places = " and ".join(f"{shown(key)} (in subsystem {shown(name)})" for key, name in list(found.items())[:2])
        raise InputError(
            f"only one resource may depend on a range of rates, but {places} do; fix the rates, or a formula"
        )
    return next(iter(found), None)


def _require_data(model: SubsystemModel, part: ComponentType) -> None:
    wanted = {name: key for key, formula in model.formulas.items() for name in sorted(formula.names - set(VARIABLES))}
    missing = [name for name in wanted if name not in part.data]
    unused = [name for name in part.data if name not in wanted]
    for name in missing:
        formula = model.formulas[wanted[name]]
        if formula != linear_formula(wanted[name]) and (near := difflib.get_close_matches(name, unused, n=1)):
            raise InputError(
                f"the formula {shown(formula.text)} needs {shown(name)}, and nothing uses {shown(near[0])}; "
                "spell them alike"
            )
    if unused:
        known = [*wanted, *OF_COMPONENT, *SUBSYSTEM_KEYS]
        raise InputError(
            f"nothing uses {shown(unused[0])}: add a limit on it, name it in a formula, or remove it. "
            f"If it is misspelt, {suggestion(unused[0], known)}"
        )
    for resource, formula in model.formulas.items():
        if formula == linear_formula(resource) and resource not in part.data:
            raise InputError(f"missing key {shown(resource)}; give its value (0 if it uses none), or a formula in use")
    if missing:
        text = model.formulas[wanted[missing[0]]].text
        other = "exp(x) for e^x" if "e" in missing else f"one of {', '.join(VARIABLES)}"
        raise InputError(
            f"the formula {shown(text)} needs {', '.join(map(shown, missing))}; give the component that value, "
            f"or write {other}"
        )
