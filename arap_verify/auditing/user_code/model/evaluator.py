"""A user's Pyomo model, ready to be evaluated at designs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.figures import Target
from arap_verify.auditing.points import DesignSpace, Points
from arap_verify.auditing.user_code.model.auxiliaries import Auxiliaries, Definition
from arap_verify.auditing.user_code.model.conditions import active_constraints, bounds_of, domain_of, value_of
from arap_verify.auditing.user_code.model.mapping import Mapped
from arap_verify.auditing.user_code.running import CodeFailure, Formulation, Values, as_number
from arap_verify.auditing.user_code.variables import IN_RELIABILITIES
from arap_verify.errors import shown
from arap_verify.problem.arrays import Floats

OBJECTIVE = "objective"


class Evaluator:
    """``expressions`` holds each mapped figure under its key, and an active objective that isn't mapped.

    Raises CodeFailure if the model has something that can't be evaluated.
    """

    def __init__(self, space: DesignSpace, mapped: Mapped, target: Target | None) -> None:
        self.space, self.mapped, self.target = space, mapped, target
        self.objectives = list(mapped.model.component_data_objects(pyo.Objective, active=True))
        self.expressions = {
            key: entry.body if is_constraint(entry) else entry for key, (_, entry) in mapped.figures.items()
        }
        mapped_as = [key for key, entry in self.expressions.items() if entry is next(iter(self.objectives), None)]
        self.objective_label = next(iter(mapped_as), OBJECTIVE)
        if self.objectives and not mapped_as:
            self.expressions = {OBJECTIVE: self.objectives[0]} | self.expressions
        self.auxiliaries = Auxiliaries(mapped, active_constraints(mapped.model), self.expressions)
        self.steps = self.auxiliaries.steps
        for step in self.steps:  # cost + slack = limit has no total in it to compare
            for key, (_, entry) in mapped.figures.items():
                if isinstance(step, Definition) and step.condition.source is entry:
                    self.expressions.pop(key, None)
        self.bounds = [bounds_of(binding.variable) for binding in mapped.bindings]  # before a fixed one is moved
        variables = [b.variable for b in mapped.bindings] + [v for step in self.steps for v in step.variables]
        self.conditions = self.auxiliaries.conditions + [side for v in variables for side in domain_of(v)]
        is_in_r = any(binding.role in IN_RELIABILITIES for binding in mapped.bindings)
        self.formulation = Formulation(self._values, self._variables, is_in_r)

    def assign(self, values: Sequence[float]) -> None:
        for binding, value in zip(self.mapped.bindings, values, strict=True):
            binding.variable.set_value(value, skip_validation=True)

    def move_to(self, point: Points, loosened: Definition | None = None) -> None:
        self.assign(self.mapped.values(self.space, point))
        for step in self.steps:
            step.apply()
            if loosened is not None and step is loosened:
                loosened.loosen()

    def residuals(self, point: Points, loosened: Definition | None = None) -> Floats:
        """Of each of ``conditions`` at one design."""
        self.move_to(point, loosened)
        return np.array([condition.residual() for condition in self.conditions])

    @contextmanager
    def values_restored(self) -> Iterator[None]:
        saved = [(variable, variable.value) for variable in self.mapped.model.component_data_objects(pyo.Var)]
        try:
            yield
        finally:
            for variable, value in saved:
                variable.set_value(value, skip_validation=True)

    def _values(self, point: Points) -> Values:
        self.move_to(point)
        found = {}
        for label, expression in self.expressions.items():
            if (number := as_number(value := value_of(expression))) is None:
                raise CodeFailure(f"gave {shown(value)} as {label}, which is not a number")
            found[label] = number
        return found

    def _variables(self, point: Points) -> dict[str, Any]:
        found: dict[str, list[float]] = {}
        for binding, value in zip(self.mapped.bindings, self.mapped.values(self.space, point), strict=True):
            found.setdefault(binding.name.partition("[")[0], []).append(value)
        return found


def is_constraint(entry: Any) -> bool:
    return getattr(entry, "ctype", None) is pyo.Constraint
