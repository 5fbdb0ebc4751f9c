"""Everything that a Pyomo model asks of its variables, one side at a time: constraints, bounds and domains."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from arap_verify.auditing.user_code.running import CodeFailure

AT_MOST, AT_LEAST, IN_DOMAIN = 1, -1, 0
_UNDERSTOOD = ("Block", "Constraint", "Objective", "Var", "Param", "Set", "SetOf", "RangeSet", "Expression", "Suffix")
_HARMLESS = ("BuildAction", "BuildCheck", "ExternalFunction")


class Condition(NamedTuple):
    """``body`` is at most or at least ``bound``, or lies in its discrete domain. ``source`` is what states it."""

    source: Any
    body: Any
    side: int
    bound: float = 0.0

    @property
    def words(self) -> str:
        if self.side == IN_DOMAIN:
            return f"the domain of {self.source.name}, {self.source.domain.name}"
        sign = "=" if getattr(self.source, "equality", False) else "≤" if self.side == AT_MOST else "≥"
        what = "the bound" if self.source.ctype is pyo.Var else "the constraint"
        return f"{what} {self.source.name} ({sign} {self.bound:.10g})"

    def residual(self) -> float:
        """Positive where it is broken, and infinite where it is undefined."""
        value = real_value(self.body)
        if not math.isfinite(value):
            return math.inf if math.isnan(value) or self.side == IN_DOMAIN else self.side * value
        if self.side == IN_DOMAIN:
            return abs(value - round(value)) if round(value) in self.body.domain else 1.0
        return self.side * (value - self.bound)


def value_of(expression: Any) -> Any:
    """Pyomo's own ``value`` logs each failure at length, which would pass for their printing."""
    return expression() if callable(expression) else expression


def real_value(expression: Any) -> float:
    """NaN where a solver could not evaluate it."""
    try:
        return float(value_of(expression))
    except (ArithmeticError, ValueError, TypeError):
        return math.nan


def active_constraints(model: Any) -> list[Any]:
    """Raises CodeFailure if the model restricts its variables in some other way too."""
    for kind in sorted(ctype.__name__ for ctype in model.collect_ctypes(active=True)):
        if kind not in (*_UNDERSTOOD, *_HARMLESS):
            raise CodeFailure(f"has a {kind}, which the audit can't evaluate; transform it into constraints first")
    return list(model.component_data_objects(pyo.Constraint, active=True))


def sides_of(constraint: Any) -> Iterator[Condition]:
    lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
    for side, bound in ((AT_MOST, upper), (AT_LEAST, lower)):
        if bound is not None:
            yield Condition(constraint, body, side, float(bound))


def bounds_of(variable: Any) -> tuple[float, float]:
    lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def domain_of(variable: Any) -> Iterator[Condition]:
    for side, bound in zip((AT_LEAST, AT_MOST), bounds_of(variable), strict=True):
        if math.isfinite(bound):
            yield Condition(variable, variable, side, bound)
    if not variable.is_continuous():
        yield Condition(variable, variable, IN_DOMAIN)
