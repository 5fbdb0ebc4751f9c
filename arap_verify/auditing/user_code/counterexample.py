"""A small design at which a user's code fails, in their own variables, with the subsystems that matter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from arap_verify.auditing.figures import TARGET, Figures
from arap_verify.auditing.points import Points
from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.auditing.user_code.running import CodeFailure, Formulation
from arap_verify.auditing.user_code.shrinking import is_never_up, responsible, shrink
from arap_verify.errors import listed
from arap_verify.problem.instance import Instance

_PLAINLY = 1000.0  # times the tolerance: a counter-example shouldn't shrink to where it is barely one
_MOST_SHOWN = 60


class Counterexample(NamedTuple):
    evidence: dict[str, Any]
    details: list[str]


def differing_example(formulation: Formulation, comparison: Comparison) -> Counterexample:
    """A feasible one if there is any, since that is where a fault does harm."""
    instance, meaning = comparison.instance, comparison.meaning
    to_best = meaning.is_chance and is_never_up(instance)
    is_feasible = not to_best and bool((comparison.excess[comparison.figures.feasible] > 1).any())
    best = comparison.take([int(np.where(comparison.figures.feasible >= is_feasible, comparison.excess, 0).argmax())])
    visible = max(1.0, min(_PLAINLY, best.excess[0] / 2))

    def compared(point: Points) -> Comparison:
        return comparison.at(point, [formulation.answer(point)])

    def fails(point: Points) -> bool:
        nonlocal best
        there = compared(point)
        if failed := bool(((there.excess > visible) & (there.figures.feasible >= is_feasible)).any()):
            best = there
        return failed

    point, matter = shrink(instance, best.points, fails, formulation.in_reliabilities, to_best)
    theirs, ours = complex(best.theirs[0]), float(best.expected[0])
    is_additive = meaning.is_linear and (not meaning.is_chance or (not instance.flow and instance.is_series))
    if np.isfinite(theirs) and is_additive and comparison.penalty is None:
        changing = responsible(instance, point, lambda other: _same_error(best, compared(other)))
        matter = [] if changing is None else sorted({*matter, *changing})
    evidence, details = described(instance, formulation, point, matter)
    yours = theirs if theirs.imag else theirs.real
    headline = f"counter-example: yours is {yours:.15g}, and ours is {ours:.15g}, at"
    if best.penalised[0]:
        headline = f"counter-example: yours is {yours:.15g}, and should be worse than {ours:.15g}, at"
    if comparison.penalty or not is_feasible or meaning.is_constraint:
        details.append(totals_in_words(best.figures))
    return Counterexample(evidence | {"yours": yours, "ours": ours}, [headline, *details])


def failing_example(
    instance: Instance, formulation: Formulation, start: Points, failure: CodeFailure
) -> Counterexample:
    def fails(point: Points) -> bool:
        nonlocal failure
        if isinstance(answer := formulation.answer(point), CodeFailure):
            failure = answer
        return answer is failure

    point, matter = shrink(instance, start, fails, formulation.in_reliabilities)
    evidence, details = described(instance, formulation, point, matter)
    return Counterexample(evidence | {"trouble": str(failure)}, [f"it {failure}", "counter-example:", *details])


def described(instance: Instance, formulation: Formulation, point: Points, matter: Sequence[int]) -> Counterexample:
    variables, names = formulation.variables(point), [instance.names[i] for i in matter]
    details = [f"  {name} = {_written(values)}" for name, values in variables.items()]
    if any("..." in line for line in details):
        details.append("  the JSON output has the whole design")
    if names:
        details.append(f"the {'subsystems that matter' if names[1:] else 'subsystem that matters'}: {listed(names)}")
    evidence = {"design": point.design(instance, 0).to_json(), "variables": variables, "subsystems": names}
    return Counterexample(evidence, details)


def totals_in_words(figures: Figures) -> str:
    """Of one design."""
    limits = {name: limit for name, limit in figures.instance.limits.items() if name in figures.constraints}
    uses = [f"{name} {figures.totals[name][0]:.10g} of {limit:.15g}" for name, limit in limits.items()]
    if figures.target is not None:
        uses.append(f"availability {figures.values[TARGET][0]:.12g} for a target of {figures.target.availability!r}")
    return f"this design is {'infeasible' if figures.infeasible[0] else 'feasible'}: {', '.join(uses)}"


def _written(value: object) -> str:
    """As Python, to paste into a call. Fifteen digits hide the rounding between r and λ."""
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value[:_MOST_SHOWN]))}{', ...' * (len(value) > _MOST_SHOWN)}]"
    return repr(float(f"{value:.15g}")) if isinstance(value, float) else repr(value)


def _same_error(here: Comparison, there: Comparison) -> bool | None:
    """A wrong term adds a fixed amount to a sum, and multiplies the availability of a series by a fixed factor."""
    if not there.points.number:
        return None
    meaning = here.meaning
    theirs = meaning.figure_from(np.append(here.theirs, there.theirs))
    ours = meaning.figure_from(np.append(here.expected, there.expected))
    if meaning.figure == "unavailability":
        theirs, ours = 1 - theirs, 1 - ours
    with np.errstate(all="ignore"):
        errors = (theirs - ours) * (ours[::-1] if meaning.is_chance else 1)
        noise = 2 * (here.tolerance[0] + there.tolerance[0]) / abs(np.diff(meaning.of(np.array([0.0, 1.0])))[0])
        return None if (np.abs(errors) <= noise).all() else bool(abs(errors[0] - errors[1]) <= noise)
