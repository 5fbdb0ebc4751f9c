"""A small design at which their formulation fails, with the subsystems that matter, as evidence and in words."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.own.diagnosis import Comparison
from arap_verify.verify.audit.own.shrinking import responsible, shrink
from arap_verify.verify.audit.own.subject import Subject, Trouble
from arap_verify.verify.audit.points import Points
from arap_verify.verify.audit.result import listed

_PLAINLY = 1000.0  # times the tolerance: a counter-example shouldn't shrink to where it is barely one
_MOST_SHOWN = 12


class Counterexample(NamedTuple):
    evidence: dict[str, Any]
    details: list[str]


def differing_example(subject: Subject, comparison: Comparison) -> Counterexample:
    instance, figure = comparison.instance, comparison.figure
    best = comparison.take([int(comparison.excess.argmax())])
    visible = max(1.0, min(_PLAINLY, best.excess[0] / 2))

    def compared(point: Points) -> Comparison:
        return Comparison.of(instance, subject, figure, point, [subject.answer(point)])

    def fails(point: Points) -> bool:
        nonlocal best
        if failed := bool(((there := compared(point)).excess > visible).any()):
            best = there
        return failed

    point, matter = shrink(instance, best.points, fails, comparison.is_chance)
    theirs, ours = complex(best.theirs[0]), float(best.ours[0])
    if np.isfinite(theirs) and (not comparison.is_chance or instance.structure.is_series):
        changing = responsible(instance, point, lambda other: _same_error(best, compared(other)))
        matter = [] if changing is None else sorted({*matter, *changing})
    evidence, details = _described(instance, point, matter)
    yours = theirs if theirs.imag else theirs.real
    headline = f"counter-example: yours is {yours:.15g}, and ours is {ours:.15g}, at"
    return Counterexample(evidence | {"yours": yours, "ours": ours}, [headline, *details])


def troubled_example(instance: Instance, subject: Subject, start: Points, trouble: Trouble) -> Counterexample:
    def fails(point: Points) -> bool:
        nonlocal trouble
        if isinstance(answer := subject.answer(point), Trouble):
            trouble = answer
        return answer is trouble

    evidence, details = _described(instance, *shrink(instance, start, fails))
    return Counterexample(evidence | {"trouble": str(trouble)}, [f"it {trouble}", "counter-example:", *details])


def _same_error(here: Comparison, there: Comparison) -> bool | None:
    """A wrong term adds a fixed amount to a sum, and multiplies the availability of a series by a fixed factor."""
    if not there.points.number:
        return None
    theirs, ours = np.append(here.theirs, there.theirs), np.append(here.ours, there.ours)
    if here.figure == "unavailability":
        theirs, ours = 1 - theirs, 1 - ours
    with np.errstate(all="ignore"):
        errors = (theirs - ours) * (ours[::-1] if here.is_chance else 1)
        noise = 2 * (here.tolerance[0] + there.tolerance[0])
        return None if (np.abs(errors) <= noise).all() else bool(abs(errors[0] - errors[1]) <= noise)


def _described(instance: Instance, point: Points, matter: list[int]) -> Counterexample:
    design = point.design(instance, 0)
    names = [instance.names[i] for i in matter]
    rows = {"n": design.counts, "λ": design.failure_rates, "μ": design.repair_rates}
    if not instance.arrays.repairable.any():
        del rows["μ"]
    columns = range(instance.size) if instance.size <= _MOST_SHOWN else (matter or [0, 1, 2])[:_MOST_SHOWN]
    details = [
        f"  {symbol} = ({', '.join('-' if values[i] is None else repr(values[i]) for i in columns)})"
        for symbol, values in rows.items()
    ]
    if instance.size > _MOST_SHOWN:
        details.append(f"  for {', '.join(instance.names[i] for i in columns)}; the JSON output has the whole design")
    if names:
        details.append(f"the {'subsystems that matter' if names[1:] else 'subsystem that matters'}: {listed(names)}")
    return Counterexample({"design": design.to_json(), "subsystems": names}, details)
