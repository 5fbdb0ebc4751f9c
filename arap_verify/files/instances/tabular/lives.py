"""A part's life and repair, where a table gives them in another form, or in two that must agree, or past belief."""

from __future__ import annotations

import math
from contextlib import suppress
from decimal import Decimal
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.tabular.amounts import Amounts
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.subsystems import Part

_LIFE_FORMS = ("mttf", "failure_rate", "reliability", "unreliability", "availability")
_REPAIR_FORMS = ("mttr", "repair_rate")
_HOPELESS = 5  # mean lives in one mission, after which under 1% of parts are still up
_UNLIKELY = 0.1  # a reliability below this is more likely the chance of failing
_SLACK = 1e-9  # relative, for what doubles lose
_ROUGHEST = 0.05  # relative. "1e-5" is taken as rounded no further than this, and not as anything from 0.5e-5 up


def settle_life(part: Part, amounts: Amounts, mission_time: float, log: Log) -> None:
    """Leave one life and one repair in the part's values, in the schema's keys. ``mission_time`` may be NaN."""
    for forms in (_LIFE_FORMS, _REPAIR_FORMS):
        given = [key for key in forms if key in part.columns and amounts.units.headings[part.columns[key]].key == key]
        is_weibull = forms is _LIFE_FORMS and part.values.get("weibull_shape", 1) != 1  # it has no one rate
        if len(given) > 1 and not is_weibull:
            kept = _source_of_the_others(part, given, amounts, mission_time)
            for key in set(given) - {kept}:
                del part.values[key]
                log.note(f"{key} agrees with {kept} as rounded, and {kept} is taken")
            given = [kept]
        if given == ["availability"]:
            part.values["reliability"], part.by_availability = part.values.pop("availability"), True
        elif given == ["unreliability"]:
            down = part.values.pop("unreliability")
            ends = down if isinstance(down, list) else [down, down]
            part.values["reliability"] = [float(1 - Decimal(repr(end))) for end in reversed(ends)]


def _source_of_the_others(part: Part, given: list[str], amounts: Amounts, mission_time: float) -> str:
    """The form from which each other one follows, to its printed digits."""
    for source in given:
        with suppress(TypeError, ValueError, ArithmeticError):  # a range, or a value out of bounds
            rate = _rate_from(source, part.values[source], mission_time)
            others = (key for key in given if key != source)
            if all(_prints_as(_from_rate(key, rate, mission_time), part, key, amounts) for key in others):
                return source
    block = amounts.units.block
    first, second = (part.columns[key] for key in given[:2])
    raise InputError(
        f"{part.place}: both {given[0]} and {given[1]} are given, and {shown(part.row.cell(first))} doesn't agree with "
        f"{shown(part.row.cell(second))}; mend one, or leave one out with {block.flag(first, 'skip')} or "
        f"{block.flag(second, 'skip')}"
    )


def _rate_from(key: str, value: float, time: float) -> float:
    if key in ("reliability", "unreliability"):
        return -(math.log(value) if key == "reliability" else math.log1p(-value)) / time
    return 1 / value if key in ("mttf", "mttr") else float(value)


def _from_rate(key: str, rate: float, time: float) -> float:
    if key in ("reliability", "unreliability"):
        down = -math.expm1(-rate * time)
        return 1 - down if key == "reliability" else down
    return 1 / rate if key in ("mttf", "mttr") else rate


def _prints_as(value: float, part: Part, key: str, amounts: Amounts) -> bool:
    index = part.columns[key]
    printed = amounts.notation.printed(amounts.units.of(index, part.row.line, part.row.cell(index))[0])
    # A whole number may have been rounded to its trailing zeros, as 33,000 for 33,333.
    step = printed.unit if printed.unit != 1 else Decimal(1).scaleb(int(printed.value.normalize().as_tuple().exponent))
    rounding = min(float(step / printed.value) / 2, _ROUGHEST)
    return bool(abs(value / part.values[key] - 1) <= rounding + _SLACK)


def doubt_life(part: Part, amounts: Amounts, content: dict[str, Any], log: Log, *, has_prose: bool) -> None:
    """Warn of what no engineer would mean. If a unit is missing too, it may be in prose that was not understood."""
    values, time = part.values, content.get("mission_time")
    ranged = [key for key, value in values.items() if isinstance(value, list) and value[0] != value[-1]]
    if ranged and "use" not in content and not any("use" in row for row in content["subsystem"][:100]):
        log.warn(f"{part.place}: {ranged[0]} is a range that costs nothing, so its best end will be chosen")
    life, repair = _mean_time(values, "mttf", "failure_rate"), _mean_time(values, "mttr", "repair_rate")
    if life and repair and repair >= life:
        doubt = f"a repair takes {repair:g}, and the part lives only {life:g}"
    elif life and not repair and isinstance(time, int | float) and time > _HOPELESS * life:
        doubt = f"the part lives {life:g}, and the mission takes {time:g}"
    else:
        if isinstance(chance := values.get("reliability"), float) and chance < _UNLIKELY:
            log.warn(f"{part.place}: the part is up with a chance of only {chance:g}; is that its chance of failing?")
        return
    index = part.columns.get("mttf", part.columns.get("failure_rate"))
    if index is not None and has_prose and None in amounts.units_found[index]:
        log.fault(f"{part.place}: {doubt}; give the unit of its life with {amounts.units.unit_flag(index)}")
    else:
        log.warn(f"{part.place}: {doubt}; are the two in the same unit?")


def _mean_time(values: dict[str, Any], time_key: str, rate_key: str) -> float | None:
    if isinstance(rate := values.get(rate_key), int | float) and rate > 0:
        return 1 / rate
    return time if isinstance(time := values.get(time_key), int | float) else None
