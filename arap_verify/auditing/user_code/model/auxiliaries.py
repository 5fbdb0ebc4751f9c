"""Working out a model's other variables from the design, one after another, with no solver."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from arap_verify.auditing.user_code.model.conditions import AT_LEAST, AT_MOST, Condition, real_value, sides_of
from arap_verify.auditing.user_code.model.mapping import Mapped
from arap_verify.auditing.user_code.running import CodeFailure


@dataclass(frozen=True)
class Definition:
    """``condition`` is linear in the variable, with this ``slope``, and is made to hold with nothing to spare.

    If it ``is_inequality``, that is right only where the model gains nothing from any other value.
    """

    variable: Any
    condition: Condition
    slope: Any
    is_inequality: bool

    @property
    def variables(self) -> Sequence[Any]:
        return (self.variable,)

    def apply(self) -> None:
        self.variable.set_value(0, skip_validation=True)
        rest, slope = real_value(self.condition.body) - self.condition.bound, real_value(self.slope)
        self.variable.set_value(-rest / slope if slope else math.nan, skip_validation=True)

    def loosen(self) -> None:
        """Move the variable a little way into the inequality."""
        inward = -self.condition.side * math.copysign(1, real_value(self.slope))
        self.variable.set_value(self.variable.value + inward * (1e-3 * abs(self.variable.value) + 1e-6), True)


@dataclass(frozen=True)
class Selector:
    """Binaries that add up to 1. The one that is on is the one with which ``conditions`` hold, given ``inputs``."""

    variables: Sequence[Any]
    conditions: Sequence[Condition]
    inputs: Sequence[Any]
    chosen: dict[tuple[float, ...], int | None] = field(default_factory=dict)

    def apply(self) -> None:
        if (key := tuple(variable.value for variable in self.inputs)) not in self.chosen:
            fitting = [k for k in range(len(self.variables)) if self._fits(k)]
            if len(fitting) > 1:
                first, second = (self.variables[k].name for k in fitting[:2])
                raise CodeFailure(f"allows {first} and {second} alike for one design; map what tells them apart")
            self.chosen[key] = next(iter(fitting), None)
        self._switch_on(self.chosen[key])

    def _fits(self, member: int) -> bool:
        self._switch_on(member)
        return all(condition.residual() <= 1e-9 for condition in self.conditions)

    def _switch_on(self, member: int | None) -> None:
        for k, variable in enumerate(self.variables):
            variable.set_value(int(k == member), skip_validation=True)


Step = Definition | Selector


class Auxiliaries:
    """``steps`` give every variable that matters its value. ``conditions`` are the constraints that are left to hold.

    Raises CodeFailure if some variable in a constraint, or in one of the ``wanted`` expressions, gets none.
    """

    def __init__(self, mapped: Mapped, constraints: Sequence[Any], wanted: dict[str, Any]) -> None:
        self.steps: list[Step] = []
        self.conditions = [side for constraint in constraints for side in sides_of(constraint)]
        self._subsystems: Any = ComponentMap((b.variable, frozenset([b.subsystem])) for b in mapped.bindings)
        self._found: dict[int, tuple[Any, list[Any]]] = {}
        for binding in mapped.bindings:
            if binding.expression is not None:
                gap = binding.expression - binding.variable
                self.conditions += [Condition(binding.variable, gap, side) for side in (AT_MOST, AT_LEAST)]
        while waiting := [condition for condition in self.conditions if self._unknown(condition.body)]:
            if not (self._define(waiting, False) or self._select(waiting) or self._define(waiting, True)):
                self._refuse(waiting[0].body, f"constraint {waiting[0].source.name}")
        for label, expression in wanted.items():
            if self._unknown(expression):
                self._refuse(expression, label)

    def subsystems(self, expression: Any) -> frozenset[int]:
        """Those whose design it depends on, through the other variables too."""
        return frozenset().union(*(self._subsystems.get(v, ()) for v in self._variables(expression)))

    def _variables(self, expression: Any) -> list[Any]:
        if id(expression) not in self._found:  # the expression is kept, so that its id stays its own
            self._found[id(expression)] = expression, list(identify_variables(expression))
        return self._found[id(expression)][1]

    def _unknown(self, expression: Any) -> list[Any]:
        return [v for v in self._variables(expression) if v not in self._subsystems and not v.fixed]

    def _refuse(self, expression: Any, place: str) -> None:
        name = self._unknown(expression)[0].name
        raise CodeFailure(f"has {name} in its {place}; map it, or define it by an equality linear in it")

    def _define(self, waiting: Iterable[Condition], by_inequality: bool) -> bool:
        before = len(self.steps)
        for condition in waiting:
            unknown = self._unknown(condition.body)
            if len(unknown) != 1 or _is_equality(condition) == by_inequality:
                continue
            (variable,), subsystems = unknown, self.subsystems(condition.body)
            if by_inequality and not (subsystems and variable.is_continuous()):
                continue
            slope = differentiate(condition.body, wrt=variable, mode=Modes.reverse_symbolic)
            if not self._unknown(slope):
                self.steps.append(Definition(variable, condition, slope, by_inequality))
                self._subsystems[variable] = subsystems
                used = [
                    c for c in self.conditions if c.body is condition.body and (c is condition or not by_inequality)
                ]
                self.conditions = [c for c in self.conditions if not any(c is other for other in used)]
        return len(self.steps) > before

    def _select(self, waiting: Sequence[Condition]) -> bool:
        before = len(self.steps)
        for condition in waiting:
            members = self._unknown(condition.body)
            if not (members and _is_equality(condition) and _picks_one(condition, members)):
                continue
            ids = set(map(id, members))
            own = [c for c in waiting if (unknown := self._unknown(c.body)) and ids.issuperset(map(id, unknown))]
            # A limit on the whole system also has only these unknowns once the other groups are settled.
            own = [c for c in own if len(self.subsystems(c.body)) <= 1]
            inputs = {id(v): v for c in own for v in self._variables(c.body) if id(v) not in ids}
            subsystems = frozenset[int]().union(*(self.subsystems(c.body) for c in own))
            if subsystems:
                self.steps.append(Selector(members, own, list(inputs.values())))
                self._subsystems.update((member, subsystems) for member in members)
        return len(self.steps) > before


def _is_equality(condition: Condition) -> bool:
    """One that ties an expression to its stand-in has that variable as its source."""
    return bool(getattr(condition.source, "equality", True))


def _picks_one(condition: Condition, members: Sequence[Any]) -> bool:
    if not all(member.is_integer() and member.lb == 0 for member in members):
        return False
    terms = generate_standard_repn(condition.body, quadratic=False)
    is_plain_sum = terms.is_linear() and len(terms.linear_vars) == len(members) and len(set(terms.linear_coefs)) == 1
    return bool(is_plain_sum and condition.bound - terms.constant == terms.linear_coefs[0])
