"""A user's Pyomo model as the subject of an audit. It is evaluated at given designs, and never solved."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.visitor import identify_variables

from arap_verify.problem.instance import Instance
from arap_verify.proof.system import LIMITS
from arap_verify.verify.audit.own.checks import check_subject, troubled_cause
from arap_verify.verify.audit.own.domains import check_domains
from arap_verify.verify.audit.own.mapping import Mapped, read_mapping
from arap_verify.verify.audit.own.subject import Figures, Subject, Trouble, number, their_code
from arap_verify.verify.audit.points import Points
from arap_verify.verify.audit.result import AuditCheck
from arap_verify.verify.audit.rounding import EPSILON


class _Definition(NamedTuple):
    """A variable that an equality fixes: ``residual`` is 0, and linear in it with this ``slope``."""

    variable: Any
    residual: Any
    slope: Any


def check_model(instance: Instance, given: Any, points: Points) -> list[AuditCheck]:
    """``given`` is a model, a (model, mapping), or a function that returns either, from the instance if it takes it."""
    try:
        with their_code():
            mapped = read_mapping(instance, _built(instance, given))
            subject, limits = _subject(instance, mapped)
            domains = check_domains(instance, mapped, limits)
    except Trouble as trouble:
        evidence, details = troubled_cause(instance, [trouble])
        summary = "the model could not be built and read"
        return [AuditCheck("model.runs", "failed", summary, evidence, [f"it {trouble}", *details])]
    with _values_restored(mapped.model):
        runs, *figures = check_subject("model", instance, subject, points)
    return [runs, domains, *figures]


def _built(instance: Instance, given: Any) -> object:
    if hasattr(given, "ctype") or not callable(given):
        return given
    parameters = inspect.signature(given).parameters.values()
    if any(p.name == "instance" and p.kind is not p.POSITIONAL_ONLY for p in parameters):
        return given(instance=instance)
    needs_one = any(p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in parameters)
    return given(instance) if needs_one else given()


def _subject(instance: Instance, mapped: Mapped) -> tuple[Subject, dict[str, float]]:
    """The subject, and the right-hand sides that its constraints state."""
    expressions, limits, rounding = {}, {}, {}
    for figure, entry in mapped.figures.items():
        if hasattr(entry, "is_indexed") and entry.is_indexed():
            raise Trouble(f"maps {figure} to an indexed component; give the system's one {figure}")
        if getattr(entry, "ctype", None) is not pyo.Constraint:
            expressions[figure] = entry
            continue
        if figure not in LIMITS:
            raise Trouble(f"maps {figure} to a constraint; give an objective, an expression or a variable")
        ours = getattr(instance.limits, figure)
        body, bound = (-entry.body, -entry.lb) if entry.ub is None else (entry.body, entry.ub)
        if bound == 0:  # written as cost − C ≤ 0
            expressions[figure], rounding[figure] = body + ours, 4 * EPSILON * (instance.size + 1) * ours
        elif bound == 1:  # written as cost / C ≤ 1
            expressions[figure] = body * ours
        else:
            expressions[figure], limits[figure] = body, bound
    definitions = _definitions(mapped, expressions)

    def figures(point: Points) -> Figures:
        values = {role: getattr(point, role)[0].tolist() for role in Points._fields}
        values["reliabilities"] = [math.exp(-rate * instance.mission_time) for rate in values["failure_rates"]]
        for role, variables in mapped.variables.items():
            for i, variable in variables.items():
                variable.set_value(values[role][i], skip_validation=True)
        for variable, residual, slope in definitions:
            variable.set_value(0, skip_validation=True)
            variable.set_value(-_value(residual) / _value(slope), skip_validation=True)
        return {figure: number(_value(expression), figure) for figure, expression in expressions.items()}

    return Subject(figures, rounding), limits


def _value(expression: Any) -> Any:
    """Pyomo's own ``value`` logs each failure at length, which would pass for their printing."""
    return expression() if callable(expression) else expression


def _definitions(mapped: Mapped, expressions: dict[str, Any]) -> list[_Definition]:
    """Other variables, such as a subsystem's availability, follow from their equalities, one after another."""
    known = ComponentSet(variable for variables in mapped.variables.values() for variable in variables.values())

    def unknown(expression: Any) -> list[Any]:
        return [v for v in identify_variables(expression, include_fixed=False) if v not in known]

    constraints = mapped.model.component_data_objects(pyo.Constraint, active=True)
    waiting, definitions = [c.body - c.upper for c in constraints if c.equality], list[_Definition]()
    while missing := [(figure, v) for figure, expression in expressions.items() for v in unknown(expression)]:
        before = len(definitions)
        for residual in waiting:
            if len(variables := unknown(residual)) == 1:
                slope = differentiate(residual, wrt=variables[0], mode=Modes.reverse_symbolic)
                if not unknown(slope):
                    definitions.append(_Definition(variables[0], residual, slope))
                    known.add(variables[0])
        if len(definitions) == before:
            figure, variable = missing[0]
            raise Trouble(f"has {variable.name} in its {figure}; map it, or define it by an equality linear in it")
        waiting = [residual for residual in waiting if unknown(residual)]
    return definitions


@contextmanager
def _values_restored(model: Any) -> Iterator[None]:
    saved = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
    try:
        yield
    finally:
        for variable, value in saved:
            variable.set_value(value, skip_validation=True)
