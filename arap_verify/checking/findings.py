"""Verdicts, and the findings that lead to them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal, localcontext
from typing import Any, Literal, get_args

from arap_verify.problem.instance import Instance

Verdict = Literal["infeasible", "inconsistent", "impossible", "undecided", "optimal", "suboptimal"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
"""In order: a claim gets the first that applies."""
REFUTATIONS = VERDICTS[:3]
_LIMIT_EQUATIONS = {"cost": 10, "weight": 11, "volume": 12}
_RULE_EQUATIONS = {"count": 13, "whole-count": 14, "failure-rate": 15, "repair-rate": 16}

_REFUTES: dict[str, Verdict] = {
    **dict.fromkeys(("cost", "weight", "volume", "count", "whole-count", "failure-rate", "repair-rate"), "infeasible"),
    **dict.fromkeys(("limit", "type", "mixing", "strategy", "target", "hairline"), "infeasible"),
    **dict.fromkeys(("wrong-value", "negative", "order", "median", "mean", "sd"), "inconsistent"),
    **dict.fromkeys(("wrong-count", "wrong-total", "wrong-slack", "wrong-improvement"), "inconsistent"),
    **dict.fromkeys(("beats-bound", "run-beats-bound", "no-feasible-design"), "impossible"),
}
DOUBTS = ("zero-sd", "unsettled")
"""Findings that refute nothing, and yet leave a claim undecided."""


@dataclass(frozen=True, slots=True)
class Finding:
    """One fact about a claim.

    Attributes:
        code: A stable name for its kind. docs/reference/checking.md lists them.
        message: The fact in words.
        subject: The number in question, as in ``λ7``, ``cost`` or ``sd``.
        equation: In format 1, the paper's number for the constraint that it is about.
        slack: Of that constraint at the numbers as printed; negative for a breach.
        assumed: The assumed values of the instance that it rests on.
    """

    code: str
    message: str
    subject: str | None = None
    equation: int | None = None
    slack: float | None = None
    assumed: tuple[str, ...] = ()

    @property
    def refutes(self) -> Verdict | None:
        """The verdict that this finding alone would give; None for a remark."""
        return _REFUTES.get(self.code)

    def to_json(self) -> dict[str, Any]:
        about = {"subject": self.subject, "equation": self.equation, "slack": self.slack, "refutes": self.refutes}
        return {"code": self.code, "message": self.message, **about, "assumed": list(self.assumed)}


def limit_code(resource: str) -> str:
    """The paper's three resources each have a code of their own."""
    return resource if resource in _LIMIT_EQUATIONS else "limit"


def equation_of(instance: Instance, rule: str) -> int | None:
    """The number of the paper's equation for a resource or a finding's code. Only its own model has equations."""
    return (_LIMIT_EQUATIONS | _RULE_EQUATIONS)[rule] if instance.has_paper_arrays else None


def cited(equation: int | None, slack: float | None = None) -> str:
    """As in " (Eq. 10, slack -3)"."""
    parts = [f"Eq. {equation}"] * (equation is not None) + ([] if slack is None else [f"slack {slack:.3g}"])
    return f" ({', '.join(parts)})" if parts else ""


def finite(value: float) -> float | None:
    """The figures of an absurd design can overflow, and JSON has no word for that."""
    return float(value) if math.isfinite(value) else None


def availability_text(unavailability: float, digits: int = 9, rounding: str = ROUND_HALF_EVEN) -> str:
    """The availability, with ``digits`` digits after its leading nines. A bound is rounded so that it still holds."""
    nines = max(0, math.floor(-math.log10(max(unavailability, 1e-17))))  # so 17 at the most, even for 0
    with localcontext(prec=60, rounding=rounding):
        return f"{1 - Decimal(repr(float(unavailability))):.{nines + digits}f}"


def highest_availability_text(least_unavailability: float) -> str:
    return availability_text(least_unavailability, rounding=ROUND_CEILING)


def amount_text(amount: float, rounding: str, digits: int = 10) -> str:
    """For a bound: ROUND_FLOOR keeps a lower one true, and ROUND_CEILING an upper one."""
    return f"{float(Context(prec=digits, rounding=rounding).plus(Decimal(repr(amount)))):.{digits}g}"


def bound_text(bound: float, beyond: float, fewest_digits: int) -> str:
    """A bound that the number ``beyond`` breaks: rounded toward that, so that it holds, but not as far as that."""
    is_lower = beyond < bound
    for digits in range(fewest_digits, 16):
        text = amount_text(bound, ROUND_FLOOR if is_lower else ROUND_CEILING, digits)
        if float(text) > beyond if is_lower else float(text) < beyond:
            break
    return text


def percent(gap: float) -> str:
    return f"{100 * gap:,.0f}%" if 1 <= gap < 1e7 else f"{100 * gap:.3g}%"
