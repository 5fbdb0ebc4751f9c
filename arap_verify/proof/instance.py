"""Read an instance of format 2, or of format 1 as the special case that it is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.blocks import Block, Vote, parse_structure
from arap_verify.proof.component import read_component
from arap_verify.proof.delivery import Demand, is_series_parallel
from arap_verify.proof.diagram import absorbed
from arap_verify.proof.effort import Effort
from arap_verify.proof.formula import BUILT_IN_NAMES, Formula, names_in, parse_formula
from arap_verify.proof.network import Network, read_network
from arap_verify.proof.reading import items, non_negative, positive, record, require, whole, words
from arap_verify.proof.settings import INHERITED, keys_of, own_words, read_settings
from arap_verify.proof.subsystem import Rules, Subsystem, read_rules
from arap_verify.proof.version_1.system import LIMITS, System

_OPTIONAL = ("description", "source", "assumed", "availability", "mission_time", "paths", "structure", "use")
# Eqs. 10-12, with the a and p of system.Part.
_COSTS = {False: "a * lambda^p * (n + exp(n/s1))", True: "n * (a * lambda^p + b * mu^q)"}
_WEIGHT, _VOLUME = "weight * n * exp(n/s1)", "volume * n^2"


@dataclass(frozen=True)
class Instance:
    """``structure`` is a block diagram, a network, or the minimal paths as bit masks."""

    name: str
    assumed: list[str]
    limits: dict[str, fmpq]
    subsystems: list[Subsystem]
    structure: Block | Network | frozenset[int]
    demand: Demand | None = None


def read_instance(value: object, effort: Effort) -> Instance:
    if isinstance(value, dict) and value.get("format") == 1:
        return _format_1(value, effort)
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
    require(not any(kind.axes for own in subsystems for kind in own.types), "a demand on the system needs fixed rates")
    return Demand.of(curve, capacities)


def _subsystems(data: dict[str, Any], effort: Effort) -> list[Subsystem]:
    t = positive(data.get("mission_time", 1), "mission_time")
    if (availability := data.get("availability", "point")) not in ("point", "steady-state"):
        raise InputError('availability must be "point" or "steady-state"')
    shared = _formulas(data, data["limits"], "the instance", effort)
    defaults = {key: data[key] for key in INHERITED if key in data}
    used = set(data["limits"]).union(*map(names_in, shared.values()))
    taken, subsystems = own_words(data), []
    for row in items(data["subsystem"], "subsystem", 1, caps.SUBSYSTEMS):
        record(row, "a subsystem", ("name", "count", "component"), ("use", *keys_of("subsystem")))
        name = words(row["name"], "a subsystem's name")
        place = f"a component of {shown(name)}"
        effort.spend(50 + len(data["limits"]))
        listed = items(row["component"], place, 1, caps.TYPES)
        types = [read_component(own, t, availability != "point", place, taken) for own in listed]
        formulas = shared | _formulas(row, data["limits"], shown(name), effort)
        used.update(*map(names_in, formulas.values()))
        # The name of a resource may be any text, even "n", so its value is given a name that no formula can hold.
        linear = {key: f"{key} (one component's use)" for key in data["limits"] if key not in formulas}
        for component in types:
            component.data.update({name: component.data[key] for key, name in linear.items() if key in component.data})
            for key in sorted(BUILT_IN_NAMES.intersection(component.data).difference(linear)):
                raise InputError(f"{place} has a value for {key!r}, which formulas know already")
            for key in BUILT_IN_NAMES:
                component.data.pop(key, None)
        used.update(linear.values())
        uses = [formulas[key] if key in formulas else ("*", "n", linear[key]) for key in data["limits"]]
        subsystems.append(Subsystem(name, read_rules(defaults | row, len(types), shown(name)), types, uses, effort))
    for subsystem in subsystems:
        for key in sorted(set().union(*(component.data for component in subsystem.types)) - used):
            raise InputError(f"a component of {shown(subsystem.name)} has {shown(key)}, which nothing uses")
    return subsystems


def _formulas(data: dict[str, Any], limits: dict[str, Any], owner: str, effort: Effort) -> dict[str, Formula]:
    if not isinstance(texts := data.get("use", {}), dict):
        raise InputError(f"the use of {owner} must be an object")
    record(texts, f"the use of {owner}", (), limits)
    effort.spend(sum(3 * len(text) for text in texts.values() if isinstance(text, str)))
    return {key: parse_formula(text, f"the formula of {owner} for {shown(key)}") for key, text in texts.items()}


def _structure(data: dict[str, Any], index: dict[str, int], effort: Effort) -> Block | Network | frozenset[int]:
    is_network = "terminals" in data or any("joins" in row for row in data["subsystem"])
    if ("paths" in data) + ("structure" in data) + is_network > 1:
        raise InputError("the instance has more than one of paths, a structure and a network")
    if is_network:
        return read_network(data)
    if "structure" in data:
        return parse_structure(data["structure"], index, effort)
    if "paths" not in data:
        return Vote(len(index), tuple(index.values()))
    paths = [items(path, "a path", 1) for path in items(data["paths"], "paths", 1, caps.PATHS)]
    require(all(isinstance(name, str) and name in index for path in paths for name in path), "unknown name in paths")
    masks = {sum(1 << index[name] for name in set(path)) for path in paths}
    return absorbed(masks, masks, effort)


def _format_1(data: dict[str, Any], effort: Effort) -> Instance:
    system = System(data, effort)
    formulas = {
        repairable: [parse_formula(text, "Eqs. 10-12") for text in (cost, _WEIGHT, _VOLUME)]
        for repairable, cost in _COSTS.items()
    }
    subsystems = []
    for part, row in zip(system.parts, data["subsystem"], strict=True):
        rates = {key: row[key] for key in ("reliability", "failure_rate", "repair_rate") if key in row}
        numbers = {key: getattr(part, key) for key in ("a", "p", "b", "q", "weight", "volume")} | {"s1": system.s1}
        component = replace(read_component(rates, system.t, system.steady, part.name), data=numbers)
        subsystems.append(Subsystem(part.name, Rules(part.counts), [component], formulas[part.repairable], effort))
    structure = Vote(len(subsystems), tuple(range(len(subsystems)))) if system.series else system.paths
    return Instance(system.name, system.assumed, dict(zip(LIMITS, system.limits, strict=True)), subsystems, structure)
