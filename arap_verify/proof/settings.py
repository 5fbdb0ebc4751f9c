"""Every setting of format 2, as the checker reads it. It shares nothing with the table in problem/settings.py."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, Literal, NamedTuple

from flint import fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.arithmetic import ONE, ZERO
from arap_verify.proof.reading import items, non_negative, positive, record, require, truth, whole, words

Owner = Literal["component", "subsystem", "instance"]
_STRATEGIES = ("active", "standby", "mixed")


class Setting(NamedTuple):
    """``read`` takes a value and its place. An instance may give an ``inherited`` one for all its subsystems.

    ``since`` is the first version of certificate that may have it. One of version 3 or later is data, and no setting,
    in an instance whose limits or formulas have that word.
    """

    key: str
    owner: Owner
    read: Callable[[Any, str], Any]
    default: Any = None
    inherited: bool = False
    since: int = 2


def _range(value: object, place: str) -> tuple[fmpq, fmpq]:
    ends = items(value, place, 2, 2) if isinstance(value, list) else [value] * 2
    low, high = (positive(end, place) for end in ends)
    require(low <= high, f"{place} is not a valid range")
    return low, high


def _counts(value: object, place: str) -> tuple[int, int]:
    low, high = (whole(end, place, 0, caps.COUNT) for end in items(value, place, 2, 2))
    return low, high


def _whole_up_to(most: int, value: object, place: str) -> int:
    return whole(value, place, 1, most)


def _share(value: object, place: str) -> fmpq:
    share = non_negative(value, place)
    require(share <= 1, f"{place} is above 1")
    return share


def _weibull_shape(value: object, place: str) -> fmpq:
    shape, most = positive(value, place), caps.WEIBULL_SHAPE
    require(fmpq(1, most) <= shape <= most, f"{place} is not from 1/{most} to {most}")
    return shape


def _strategies(value: object, place: str) -> frozenset[str]:
    strategies = items(value if isinstance(value, list) else [value], place, 1, 3)
    if not all(strategy in _STRATEGIES for strategy in strategies):
        raise InputError(f"{place} is {shown(value)}; it must be of {', '.join(_STRATEGIES)}")
    return frozenset(strategies)


def _switch_reading(value: object, place: str) -> object:
    if value not in ("once", "each-changeover"):
        raise InputError(f'{place} must be "once" or "each-changeover"')
    return value


def _curve(value: object, place: str) -> list[tuple[fmpq, fmpq]]:
    """Each level of a demand, with its share."""
    if not isinstance(value, list):
        return [(positive(value, place), ONE)]
    rows = [record(row, place, ("level", "share")) for row in items(value, place, 1, caps.DEMAND_LEVELS)]
    curve = [(non_negative(row["level"], f"a level of {place}"), positive(row["share"], place)) for row in rows]
    require(max(curve)[0] > 0, f"every level of {place} is 0")
    return curve


def _nodes(most: int, value: object, place: str) -> list[str]:
    nodes = [words(node, f"each of {place}") for node in items(value, place, 2, most)]
    require(len(set(nodes)) == len(nodes), f"{place} names a node twice")
    return nodes


def _terminals(value: object, place: str) -> object:
    return value if value == "all" else _nodes(2 * caps.SUBSYSTEMS, value, place)


SETTINGS = (
    Setting("reliability", "component", _range),
    Setting("failure_rate", "component", _range),
    Setting("mttf", "component", _range),
    Setting("shape", "component", partial(_whole_up_to, caps.SHAPE), 1),
    Setting("weibull_shape", "component", _weibull_shape, ONE, since=3),
    Setting("weibull_scale", "component", positive, since=3),
    Setting("repair_rate", "component", _range),
    Setting("mttr", "component", _range),
    Setting("capacity", "component", positive, since=3),
    Setting("count", "subsystem", _counts),
    Setting("needed", "subsystem", partial(_whole_up_to, caps.COUNT), 1),
    Setting("mixing", "subsystem", truth, False, inherited=True),
    Setting("redundancy", "subsystem", _strategies, frozenset({"active"}), inherited=True),
    Setting("switch", "subsystem", _share, ONE, inherited=True),
    Setting("switch_fails", "subsystem", _switch_reading, inherited=True),
    Setting("crews", "subsystem", partial(_whole_up_to, caps.CHOICES), caps.COUNT),
    Setting("dormancy", "subsystem", _share, ZERO, inherited=True, since=3),
    Setting("common_cause", "subsystem", _share, ZERO, inherited=True, since=3),
    Setting("demand", "subsystem", positive, since=3),
    Setting("demand", "instance", _curve, since=3),
    Setting("joins", "subsystem", partial(_nodes, 2), since=3),
    Setting("terminals", "instance", _terminals, since=3),
)
INHERITED = tuple(setting.key for setting in SETTINGS if setting.inherited)


def keys_of(owner: Owner, own_words: Collection[str] = ()) -> list[str]:
    """The settings that a table of this kind may hold. Only a component's can be mistaken for data."""
    return [s.key for s in SETTINGS if s.owner == owner and (s.since < 3 or s.key not in own_words)]


def read_settings(owner: Owner, table: dict[str, Any], place: str) -> dict[str, Any]:
    """The value of each of an owner's settings, or its default."""
    values = {}
    for setting in SETTINGS:
        if setting.owner == owner:
            key = setting.key
            values[key] = setting.read(table[key], f"the {key} of {place}") if key in table else setting.default
    return values


def own_words(instance: dict[str, Any]) -> set[str]:
    """The words of an instance's limits and formulas. What is malformed is left for its reader to refuse."""
    found = {name for limits in _tables(instance.get("limits")) for name in limits}
    for owner in (instance, *_tables(instance.get("subsystem"))):
        for formulas in _tables(owner.get("use")):
            for text in formulas.values():
                found.update(re.findall(r"\w+", text) if isinstance(text, str) else ())
    return found


def least_version(instance: object) -> int:
    """The first version of certificate that may be about this instance."""
    if not isinstance(instance, dict) or instance.get("format") != 2:
        return 1
    rows = _tables(instance.get("subsystem"))
    if any(isinstance(counts := row.get("count"), list) and 0 in counts for row in rows):
        return 3
    components = [component for row in rows for component in _tables(row.get("component"))]
    keys = {key for component in components for key in component} - own_words(instance)
    keys.update(instance, *rows)
    return max([2, *(setting.since for setting in SETTINGS if setting.key in keys)])


def _tables(value: object) -> list[dict[str, Any]]:
    return [table for table in (value if isinstance(value, list) else [value]) if isinstance(table, dict)]
