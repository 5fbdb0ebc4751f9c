"""Read an instance of format 2."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.block_parser import parse_structure
from arap_verify.proof.blocks import Block, Vote
from arap_verify.proof.component import Component, read_component
from arap_verify.proof.delivery import Demand, is_series_parallel
from arap_verify.proof.effort import Effort
from arap_verify.proof.formula import BUILT_IN_NAMES, Formula, names_in
from arap_verify.proof.formula_parser import parse_formula
from arap_verify.proof.network import Network, read_network
from arap_verify.proof.paths import Paths, read_paths
from arap_verify.proof.reading import items, non_negative, positive, record, require, whole, words
from arap_verify.proof.settings import INHERITED, keys_of, own_words, read_settings
from arap_verify.proof.subsystem import Subsystem, read_rules

_OPTIONAL = ("description", "source", "assumed", "availability", "mission_time", "paths", "structure", "use")


@dataclass(frozen=True)
class Instance:
    """``structure`` is a block diagram, a network, or the minimal paths as bit masks."""

    name: str
    assumed: list[str]
    limits: dict[str, fmpq]
    subsystems: list[Subsystem]
    structure: Block | Network | Paths
    demand: Demand | None = None


def read_instance(value: object, effort: Effort) -> Instance:
    data = record(
        value, "instance", ("format", "name", "limits", "subsystem"), (*_OPTIONAL, *INHERITED, *keys_of("instance"))
    )
    whole(data["format"], "the instance's format", 1, 2)
    name, _, _ = (words(data.get(key, ""), key) for key in ("name", "description", "source"))
    assumed = [words(key, "each of assumed") for key in items(data.get("assumed", []), "assumed")]
    if not isinstance(data["limits"], dict) or not data["limits"]:
        raise InputError("limits must be an object with at least one resource")
    caps.require_within(len(data["limits"]), caps.RESOURCES, "resources")
    limits = {key: non_negative(limit, f"the limit on {shown(key)}") for key, limit in data["limits"].items()}
    subsystems = _subsystems(data, effort)
    index = {subsystem.name: i for i, subsystem in enumerate(subsystems)}
    require(len(index) == len(subsystems), "two subsystems have the same name")
    structure = _structure(data, index, effort)
    return Instance(name, assumed, limits, subsystems, structure, _demand(data, subsystems, structure))


def _demand(data: dict[str, Any], subsystems: list[Subsystem], structure: object) -> Demand | None:
    capacities = [capacity for own in subsystems if own.carries_flow for capacity in own.capacities]
    curve = read_settings("instance", data, "the instance")["demand"]
    require(bool(curve) == bool(capacities), "a demand on the system needs capacities, and capacities need a demand")
    if not curve:
        return None
    is_modelled = isinstance(structure, Vote | int) and is_series_parallel(structure, len(subsystems))
    require(is_modelled, "with a demand on the system, series and parallels must name each subsystem once")
    require(not any(own.has_free_rate for own in subsystems), "a demand on the system needs fixed rates")
    return Demand.of(curve, capacities)


def _subsystems(data: dict[str, Any], effort: Effort) -> list[Subsystem]:
    t = positive(data.get("mission_time", 1), "mission_time")
    if (availability := data.get("availability", "point")) not in ("point", "steady-state"):
        raise InputError('availability must be "point" or "steady-state"')
    shared = _formulas(data, data["limits"], "the instance", effort)
    defaults = {key: data[key] for key in INHERITED if key in data}
    used = set(data["limits"]).union(*map(names_in, shared.values()))  # the names that a component's data may have
    taken, subsystems = own_words(data), []
    for row in items(data["subsystem"], "subsystem", 1, caps.SUBSYSTEMS):
        record(row, "a subsystem", ("name", "count", "component"), ("use", *keys_of("subsystem")))
        name = words(row["name"], "a subsystem's name")
        place = f"a component of {shown(name)}"
        effort.spend(50 + len(data["limits"]))
        listed = items(row["component"], place, 1, caps.TYPES)
        types = [read_component(own, t, availability != "point", place, taken) for own in listed]
        formulas = shared | _formulas(row, data["limits"], shown(name), effort)
        # With no formula, the use is n times a component's. A resource may be named "n", so that figure is given a
        # name that no formula can hold.
        linear = {key: f"{key} (one component's use)" for key in data["limits"] if key not in formulas}
        for component in types:
            _rename_data(component, linear, place)
        used.update(linear.values(), *map(names_in, formulas.values()))
        uses = [formulas[key] if key in formulas else ("*", "n", linear[key]) for key in data["limits"]]
        subsystems.append(Subsystem(name, read_rules(defaults | row, len(types), shown(name)), types, uses, effort))
    for subsystem in subsystems:
        if unused := set().union(*(component.data for component in subsystem.types)) - used:
            raise InputError(f"a component of {shown(subsystem.name)} has {shown(min(unused))}, which nothing uses")
    return subsystems


def _rename_data(component: Component, linear: dict[str, str], place: str) -> None:
    """Give each linear use its new name too, and leave no figure under a name that formulas know."""
    data = component.data
    data.update({name: data[key] for key, name in linear.items() if key in data})
    if clashing := BUILT_IN_NAMES.intersection(data).difference(linear):
        raise InputError(f"{place} has a value for {min(clashing)!r}, which formulas know already")
    for key in BUILT_IN_NAMES:
        data.pop(key, None)


def _formulas(data: dict[str, Any], limits: dict[str, Any], owner: str, effort: Effort) -> dict[str, Formula]:
    if not isinstance(texts := data.get("use", {}), dict):
        raise InputError(f"the use of {owner} must be an object")
    record(texts, f"the use of {owner}", (), limits)
    effort.spend(sum(3 * len(text) for text in texts.values() if isinstance(text, str)))
    return {key: parse_formula(text, f"the formula of {owner} for {shown(key)}") for key, text in texts.items()}


def _structure(data: dict[str, Any], index: dict[str, int], effort: Effort) -> Block | Network | Paths:
    is_network = "terminals" in data or any("joins" in row for row in data["subsystem"])
    if ("paths" in data) + ("structure" in data) + is_network > 1:
        raise InputError("the instance has more than one of paths, a structure and a network")
    if is_network:
        return read_network(data)
    if "structure" in data:
        return parse_structure(data["structure"], index, effort)
    if "paths" in data:
        return read_paths(data["paths"], index, effort)
    return Vote(len(index), tuple(index.values()))
