"""What a solve found. The status and every figure are derived, so they can't disagree with the design."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from arap_verify.designs.feasibility import exact_evaluation, is_feasible
from arap_verify.errors import SolverError
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.reading import reading_json
from arap_verify.solvers.notebook import ShowsItself
from arap_verify.solvers.protocol import Stopped

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Evidence = Literal["certificate", "solver", "none"]


@dataclass(frozen=True, kw_only=True)
class Solution(ShowsItself):
    """What a solve found: the best design, if any, and a lower bound on every feasible design's U, if any.

    Attributes:
        status: "optimal" if the gap is within ``target_gap``; else "feasible", "infeasible" or "unknown".
        design, evaluation, availability, unavailability: a strictly feasible design, and its figures.
        unavailability_bound, gap: the bound, and (U − bound)/U.
        evidence: for the bound, or for ``infeasible``. It is "certificate" once the ball-arithmetic checker has
            passed, "solver" on a global solver's word, and otherwise "none".
        certificate: the text of the proof.
        stopped: "time limit" or "interrupt", if one of them ended the search.
        solver, solver_status, message, seconds: who solved it, its own last word, any other cause, and the time.

    Raises:
        SolverError: if it is made with an infeasible design, or with a bound that its design beats.
    """

    instance: Instance = field(repr=False)
    solver: str
    seconds: float
    target_gap: float
    design: Design | None = None
    unavailability_bound: float | None = None
    evidence: Evidence = "none"
    infeasible: bool = False
    stopped: Stopped = None
    solver_status: str = ""
    message: str = ""
    certificate: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.design is not None and (self.infeasible or not is_feasible(self.instance, self.design)):
            raise SolverError(f"{self.solver} returned a design that is infeasible, or that it calls so")
        if (self.evidence == "none") == (self.infeasible or self.unavailability_bound is not None):
            raise SolverError(f"{self.solver} returned a bound with no evidence, or evidence for no bound")
        if self.gap is not None and self.gap < 0:
            raise SolverError(
                f"{self.solver} gave the bound U ≥ {self.unavailability_bound!r}, "
                f"but a feasible design has U = {self.unavailability!r}"
            )

    @cached_property
    def evaluation(self) -> Evaluation | None:
        """A total that meets its limit exactly may be summed a last bit above it, and is then given as the limit.

        The formulas of format 2 are the user's own, and may cancel in doubles, so their totals come from balls.
        """
        if self.design is None:
            return None
        figures = evaluate(self.instance, self.design)
        totals = figures.use if self.instance.format == 1 else exact_evaluation(self.instance, self.design).use
        use = {name: min(totals[name], limit) for name, limit in self.instance.limits.items()}
        return Evaluation.of(figures.unavailability, use, feasible=True)

    @property
    def unavailability(self) -> float | None:
        return None if self.evaluation is None else self.evaluation.unavailability

    @property
    def availability(self) -> float | None:
        return None if self.evaluation is None else self.evaluation.availability

    @property
    def gap(self) -> float | None:
        """(U − bound) / U. None where either is missing, or where U is too small for a double."""
        if not self.unavailability or self.unavailability_bound is None:
            return None
        return (self.unavailability - self.unavailability_bound) / self.unavailability

    @property
    def status(self) -> Status:
        if self.design is None:
            return "infeasible" if self.infeasible else "unknown"
        return "optimal" if self.gap is not None and self.gap <= self.target_gap and not self.stopped else "feasible"

    def to_json(self, over: str | None = None) -> dict[str, Any]:
        """What ``solve --json`` prints. ``over`` names the limit that is given as the budget."""
        own = ("status", "evidence", "solver", "seconds", "availability", "unavailability", "unavailability_bound")
        return {
            **{key: getattr(self, key) for key in (*own, "gap")},
            **design_json(self.instance, self.design, self.evaluation),
            "instance": self.instance.name,
            "budget": self.instance.budget(over),
            "over": self.instance.budget_resource(over),
            "limits": dict(self.instance.limits),
            **caveats_json(self.instance),
            **{key: getattr(self, key) for key in ("target_gap", "stopped", "solver_status", "message")},
        }


def design_json(instance: Instance, design: Design | None, evaluation: Evaluation | None) -> dict[str, Any]:
    use = None if evaluation is None else dict(evaluation.use)
    totals = {key: (use or {}).get(key) for key in ("cost", "weight", "volume")}
    return {**totals, "use": use, "design": None if design is None else design.spelt_out(instance).to_json()}


def caveats_json(instance: Instance) -> dict[str, Any]:
    return {"assumed": list(instance.assumed), "notes": instance.notes(), "reading": reading_json(instance.reading)}
