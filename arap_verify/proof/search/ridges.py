"""Types with two free rates that matter only through r, so that two edges of their box will do (Lemma 18)."""

from __future__ import annotations

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.formula import Formula, is_open
from arap_verify.proof.model import Model

# Thin boxes, in shares of the ranges of log λ and log μ: all λ at the greatest μ, and then all μ at the greatest λ.
_NEARLY_ALL = 1 - 2.0**-48
EDGES = (((0.0, 1.0), (_NEARLY_ALL, 1.0)), ((_NEARLY_ALL, 1.0), (0.0, 1.0)))


def is_ridge(model: Model, subsystem: int, kind: int) -> bool:
    """Whether both rates are free, and the use of the rate resource is seen to depend on them only through r."""
    component = model.subsystems[subsystem].types[kind]
    if len(component.axes) < 2 or model.rate_resource is None:
        return False
    model.effort.spend(model.subsystems[subsystem].steps)
    formula = model.subsystems[subsystem].formulas[kind][model.rate_resource]
    return bool(_degree(formula, component.steady) == 0)


def _degree(formula: Formula, steady: bool) -> Number | None:
    """d, if multiplying λ and μ by one factor multiplies the formula by its d-th power. None if that is not seen.

    In the steady state r depends on their ratio alone, and decides it. Otherwise neither may be named.
    """
    if not isinstance(formula, tuple):
        is_rate = isinstance(formula, str) and formula in ("lambda", "mu")
        return (1 if steady else None) if is_rate else 0
    degrees = [_degree(operand, steady) for operand in formula[1:]]
    if any(degree is None for degree in degrees):
        return None
    if formula[0] == "*":
        return sum(degrees)  # type: ignore[arg-type]
    if formula[0] == "^" and not is_open(formula[2]):
        return degrees[0] * formula[2]
    if formula[0] == "+" and all(degree == degrees[0] for degree in degrees):
        return degrees[0]
    return 0 if all(degree == 0 for degree in degrees) else None
