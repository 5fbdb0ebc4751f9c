"""The instance in doubles, as ``problem/`` has it, and how closely the checker's figures must agree with that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.errors import shown
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.formula import Formula, Term
from arap_verify.problem.instance import Instance
from arap_verify.problem.maths import Value
from arap_verify.problem.options import SubsystemModel
from arap_verify.proof import Model

TOLERANCE = 1e-8  # relative. A chance raised to a count of 1,000 is still good to about 1e-12
UNDERFLOW = 1e-280  # doubles may lose a chance below this
_UNITS_LOST = 2e-11  # of a limit: up to 1,000 types each round a use down, to units of at most 1e-14 of it
_HUGE = 1e3  # times a limit. The checker cuts off uses that are far too large, so those above this count as equal
_JITTER, _TRIES = 1e-14, 8  # about 50 times a double's rounding, so that a few tries are sure to overstate it


class Disagreement(Exception):
    """Says what differs."""


class Reference:
    """``slack`` is, for each resource, by how much two figures for one option's use may differ besides TOLERANCE."""

    def __init__(self, instance: Instance, free: str | None, allow_for_rounding: bool = False) -> None:
        self.instance = instance
        self.counted = np.array([name != free for name in instance.resources])
        self.limits = np.where(self.counted, list(instance.limits.values()), 1.0)
        self.slack = _UNITS_LOST * self.limits + 1e-90
        if allow_for_rounding:
            self.slack += np.max([_rounding_errors(model) for model in instance.models], axis=0)

    def compare_limits(self, model: Model) -> None:
        """A fine copy of a resource must have that resource's limit too."""
        limits = dict(zip(self.instance.resources, self.limits.tolist(), strict=True))
        if model.names != list(self.instance.names) or model.resources[: len(limits)] != list(limits):
            raise Disagreement("the subsystems or the resources are not the same")
        for name, capacity, scale in zip(model.resources, model.capacities, model.scales, strict=True):
            if not abs(float(capacity / scale) - limits[name]) <= 2e-14 * limits[name]:
                raise Disagreement(f"the limit on {shown(name)} is {float(capacity / scale)!r}, not {limits[name]!r}")

    def amounts(self, model: Model, units: Sequence[Sequence[int]]) -> Floats:
        """Rows of uses in the checker's units, as plain amounts of the instance's resources."""
        size = len(self.limits)
        rows = np.array(units, dtype=float).reshape(len(units), len(model.scales))
        return np.asarray(rows[:, :size] / [float(scale) for scale in model.scales[:size]])

    def are_equal_uses(self, theirs: ArrayLike, ours: ArrayLike) -> Bools:
        """For each row. Where doubles give no figure, as they may at the edge of a formula's domain, none differs."""
        huge = _HUGE * (self.limits + self.slack)
        first, second = np.minimum(theirs, huge), np.minimum(np.where(self.counted, ours, 0), huge)
        differs = np.abs(first - second) > TOLERANCE * np.abs(second) + self.slack
        return np.asarray(~(differs | np.isnan(first)).any(axis=-1))

    def is_surely_affordable(self, subsystem: int, uses: Floats) -> Bools:
        """For each row of a subsystem's uses, whether it fits beside the least that the others can use."""
        others = np.delete(self._least_uses, subsystem, axis=0).sum(axis=0)
        totals = (uses + others) * (1 + TOLERANCE) + self.instance.size * self.slack
        # Using nothing is exact, and fits even a limit of 0.
        fits = (totals <= self.limits) | ((uses + others == 0) & (self.slack < 1e-80))
        return np.asarray((fits | ~self.counted).all(axis=-1))

    @cached_property
    def _least_uses(self) -> Floats:
        return np.array([_least_use(model) for model in self.instance.models])


def are_equal_chances(theirs: ArrayLike, ours: ArrayLike) -> Bools:
    return np.asarray(np.abs(np.subtract(theirs, ours)) <= TOLERANCE * np.abs(ours) + UNDERFLOW)


def _least_use(model: SubsystemModel) -> Floats:
    """Of each resource. It may be too high where a rate is free, which can only excuse an option that was dropped."""
    low, high = model.count
    least = np.full((high + 1, len(model.formulas)), np.inf)  # by the number of components
    least[0] = 0
    for part in model.types:
        variables = _on_a_grid(part, high)
        shape = np.broadcast_shapes(*map(np.shape, variables.values()))
        uses = [np.broadcast_to(formula.evaluate(variables), shape).min(axis=0) for formula in model.formulas.values()]
        before = least.copy()
        for n, use in enumerate(np.transpose(uses), 1):
            if model.rules.mixing:
                least[n:] = np.fmin(least[n:], before[:-n] + use)
            else:
                least[n] = np.fmin(least[n], use)
    return np.asarray(least[low:].min(axis=0))


def _on_a_grid(part: ComponentType, most: int) -> dict[str, Value]:
    """A formula's variables, with a row for each corner of the rates and a column for each count from 1."""
    failure, repair = np.repeat(part.failure_rates, 2), np.tile(part.repair_rates, 2)
    return part.variables(np.arange(1.0, most + 1)[None, :], failure[:, None], repair[:, None])


def _rounding_errors(model: SubsystemModel) -> Floats:
    """For each resource, how far beyond TOLERANCE a formula that cancels may be off in doubles. For most it is 0."""
    rng, errors = np.random.default_rng(0), np.zeros(len(model.formulas))
    for part in model.types:
        variables = _on_a_grid(part, model.count.high)
        for k, formula in enumerate(model.formulas.values()):
            plain = formula.evaluate(variables)
            tries = [np.abs(_jittered(formula.root, variables, rng) - plain) for _ in range(_TRIES)]
            errors[k] += np.fmax.reduce(np.ravel(np.array(tries) - TOLERANCE * np.abs(plain)), initial=0)
    return errors


def _jittered(term: Term, variables: Mapping[str, Value], rng: np.random.Generator) -> Value:
    """The value with each step a little off. An exponent is left alone, since a negative base needs a whole one."""
    values = [_jittered(operand, variables, rng) for operand in term.operands]
    if term.kind == "^":
        values[1] = Formula("", term.operands[1]).evaluate(variables)
    step = term._replace(operands=tuple(Term("number", value=value) for value in values))
    return Formula("", step).evaluate(variables) * np.float64(1 + rng.uniform(-_JITTER, _JITTER))
