"""The ranges and integrality of a model's design variables, its stated limits, and the sense of its objective."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.points import TYPE
from arap_verify.auditing.result import AuditCheck, first_faults
from arap_verify.auditing.tolerances import EPSILON, RELATIVE
from arap_verify.auditing.use_bounds import UseBounds
from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.auditing.user_code.model.auxiliaries import Step
from arap_verify.auditing.user_code.model.conditions import Condition, sides_of
from arap_verify.auditing.user_code.model.evaluator import Evaluator, is_constraint
from arap_verify.auditing.user_code.model.mapping import Binding
from arap_verify.auditing.user_code.model.outside import RANGE, WHOLE, Outsider, outsiders
from arap_verify.errors import listed
from arap_verify.problem.arrays import Floats
from arap_verify.problem.values import Range

_NO_LIMIT = 1e99  # an instance takes only finite ones
Difference = tuple[str, bool]
"""In words, and whether the limits make it harmless."""


def check_domains(model: Evaluator, comparisons: Sequence[Comparison]) -> AuditCheck:
    """A range that differs from ours is a fault, unless all that lies between the two breaks a limit anyway."""
    instance, target = model.space.instance, model.target
    limited = instance if target is None else instance.with_budget(_NO_LIMIT, target.over)
    bounds, ranges = UseBounds(limited), _our_ranges(model)
    differences = [*_too_narrow(model, bounds, ranges), *_too_wide(model, bounds, ranges)]
    limits, wrong_limits = _stated_limits(model, comparisons)
    faults = list(dict.fromkeys(words for words, is_harmless in differences if not is_harmless))
    loose = list(dict.fromkeys(words for words, _ in differences if words not in faults))
    faults += [*wrong_limits, *_objective_faults(model, comparisons)]
    number = len(model.mapped.bindings)
    return AuditCheck(
        "model.domains",
        "failed" if faults else "note" if loose else "passed",
        f"{number:,} variables, {len(limits)} limits and the objective's sense compared; "
        f"differences: {len(faults) + len(loose):,}",
        {"variables": number, "limits": limits, "faults": faults, "loose": loose},
        first_faults(faults) + ([f"harmless, since the limits rule out the rest: {listed(loose, 3)}"] if loose else []),
    )


def _our_ranges(model: Evaluator) -> Floats:
    """The least and the most that each binding's variable is in any design."""
    space, values = model.space, []
    for kind, *ends in product(range(space.type_counts.max()), *[(0.0, 1.0)] * 4):
        shares = np.repeat(np.array([*ends[:TYPE], 0, ends[TYPE]])[:, None], space.instance.size, axis=1)
        shares[TYPE] = (kind + 0.5) / space.type_counts
        values.append(model.mapped.values(space, space.at(shares[None])))
    return np.array([np.nanmin(values, axis=0), np.nanmax(values, axis=0)]).T


def _range_words(model: Evaluator, k: int, ranges: Floats) -> str:
    (lower, upper), (least, most) = model.bounds[k], ranges[k]
    name = model.mapped.bindings[k].name
    return f"{name} lies in [{lower:.10g}, {upper:.10g}], and ours in [{least:.10g}, {most:.10g}]"


def _too_narrow(model: Evaluator, bounds: UseBounds, ranges: Floats) -> Iterator[Difference]:
    t = model.space.instance.mission_time
    for k, binding in enumerate(model.mapped.bindings):
        (lower, upper), (least, most) = model.bounds[k], ranges[k]
        # A rate's bound may have been worked out from a reliability, which fixes λt only to one rounding.
        slack = [RELATIVE * end + (4 * EPSILON / t if binding.role == "lambda" else 0) for end in (least, most)]
        cut_off = [Range(least, lower)] if lower > least + slack[0] else []
        cut_off += [Range(upper, most)] if upper < most - slack[1] else []
        for values in cut_off:
            is_harmless = lower < upper and not _may_fit(bounds, binding, values, values.high == most)
            yield _range_words(model, k, ranges), is_harmless


def _may_fit(bounds: UseBounds, binding: Binding, values: Range, is_top: bool) -> bool:
    """Whether a design with the variable among ``values`` might meet the limits."""
    i, instance = binding.subsystem, bounds.instance
    if binding.role in ("n", "components") and is_top and values.low >= 0:
        return bool(bounds.may_fit(i, np.arange(math.floor(values.low) + 1, int(values.high) + 1)).any())
    is_exponential = all(part.is_exponential and not part.repairable for part in instance.models[i].types)
    if binding.role == "r" and is_exponential and values.low > 0 and values.high < 1:
        values = Range(*(-math.log(end) / instance.mission_time for end in reversed(values)))
    elif binding.role not in ("lambda", "mu") or values.low <= 0:
        return True
    return bool(bounds.may_fit(i, rates=(None, values) if binding.role == "mu" else (values, None)).any())


def _too_wide(model: Evaluator, bounds: UseBounds, ranges: Floats) -> Iterator[Difference]:
    """Only what concerns one subsystem alone can stand in for a bound: a constraint on a total is no integrality."""
    conditions, steps = dict[frozenset[int], list[Condition]](), dict[frozenset[int], list[Step]]()
    for condition in model.conditions:
        conditions.setdefault(model.auxiliaries.subsystems(condition.body), []).append(condition)
    for step in model.steps:
        steps.setdefault(model.auxiliaries.subsystems(step.variables[0]), []).append(step)

    def broken(values: Sequence[float], own: frozenset[int]) -> set[int]:
        model.assign(values)
        for step in (*steps.get(frozenset(), ()), *steps.get(own, ())):
            step.apply()
        return {k for k, condition in enumerate(conditions.get(own, ())) if _is_broken(condition)}

    for i in range(model.space.instance.size):
        for outsider in outsiders(model.space, model.mapped, bounds, i):
            if not broken(outsider.values, frozenset([i])) - broken(outsider.base, frozenset([i])):
                yield _accepted_words(model, outsider, i, ranges), outsider.is_harmless


def _is_broken(condition: Condition) -> bool:
    return condition.residual() > 1e-11 * abs(condition.bound) + 1e-14


def _accepted_words(model: Evaluator, outsider: Outsider, i: int, ranges: Floats) -> str:
    moved = [k for k, (new, old) in enumerate(zip(outsider.values, outsider.base, strict=True)) if new != old]
    beyond = [k for k in moved if not ranges[k][0] <= outsider.values[k] <= ranges[k][1]]
    name = model.mapped.bindings[moved[0]].name
    if outsider.fault == WHOLE:
        return f"{name} is not an integer, and nothing makes it one"
    if outsider.fault == RANGE and beyond:
        return _range_words(model, beyond[0], ranges)
    values = ", ".join(f"{model.mapped.bindings[k].name} = {outsider.values[k]:.6g}" for k in moved)
    fault = "goes outside its ranges" if outsider.fault == RANGE else outsider.fault
    return f"subsystem {model.space.instance.names[i]} {fault}: {values} is accepted"


def _stated_limits(model: Evaluator, comparisons: Sequence[Comparison]) -> tuple[dict[str, float], list[str]]:
    """The upper limit that each mapped constraint puts on its total. Its sense is for the feasible set to show."""
    limits, faults = {}, []
    for comparison in comparisons:
        entry, meaning = model.mapped.figures.get(comparison.label, (None, None))[1], comparison.meaning
        if not is_constraint(entry) or meaning.is_chance or not meaning.is_linear:
            continue
        if model.target is not None and meaning.figure == model.target.over:
            continue  # it is no limit of ours, and the feasible set shows whether it cuts off a design
        for side in (side for side in sides_of(entry) if side.side == -meaning.better):
            limits[meaning.figure] = theirs = float(meaning.figure_from(np.array([side.bound]))[0])
            if not math.isclose(theirs, meaning.limit, rel_tol=RELATIVE):
                faults.append(f"the {meaning.figure} limit is {theirs:.15g}, and ours is {meaning.limit:.15g}")
    return limits, faults


def _objective_faults(model: Evaluator, comparisons: Sequence[Comparison]) -> Iterator[str]:
    aim = "availability" if model.target is None else model.target.over
    if len(model.objectives) != 1:
        yield f"the model has {len(model.objectives)} active objectives; it needs one, for the {aim}"
        return
    maximises = model.objectives[0].sense == pyo.maximize
    for meaning in (comparison.meaning for comparison in comparisons if comparison.label == model.objective_label):
        is_the_aim = meaning.is_chance if model.target is None else meaning.figure == aim
        if not is_the_aim or (meaning.better > 0) != maximises:
            yield f"the objective {'maximises' if maximises else 'minimises'} {meaning.words}"
