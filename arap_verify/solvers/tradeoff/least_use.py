"""What the search for a target found. The status and every figure are derived from the design and the bound."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from arap_verify.designs.feasibility import exact_evaluation
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation
from arap_verify.problem.instance import Instance
from arap_verify.solvers.notebook import ShowsItself
from arap_verify.solvers.protocol import Stopped
from arap_verify.solvers.solution import caveats_json, design_json

Status = Literal["optimal", "feasible", "unreachable", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class LeastUse(ShowsItself):
    """The least use of one resource that reaches a target availability, with that resource's limit set aside.

    Attributes:
        status: "optimal" if the design reaches the target and the gap is within ``target_gap``; "feasible" if it only
            reaches it; "unreachable" if no design does; "infeasible" if none meets the other limits; else "unknown".
        over, target: the resource, and the availability to reach.
        design, evaluation, availability, unavailability: the design and its figures. It meets every other limit. If
            ``reached`` is false, it is the most available design that was found.
        least, least_bound, gap: what the design uses; an amount below which nothing reaches the target; and
            (least − least_bound)/least. The bound is given only once the checker has passed its proof.
        unavailability_bound: if the target is unreachable, a bound on the U of every design, whatever it uses.
        certificate, evidence: the text of the proof, and "certificate" or "none".
        stopped, message, seconds: "time limit" or "interrupt", any other cause, and the time.
    """

    instance: Instance = field(repr=False)
    over: str
    target: float
    target_gap: float
    seconds: float
    design: Design | None = None
    reached: bool = False
    least_bound: float | None = None
    unavailability_bound: float | None = None
    stopped: Stopped = None
    message: str = ""
    certificate: str | None = field(default=None, repr=False)

    @cached_property
    def evaluation(self) -> Evaluation | None:
        return None if self.design is None else exact_evaluation(self.instance, self.design)

    @property
    def unavailability(self) -> float | None:
        return None if self.evaluation is None else self.evaluation.unavailability

    @property
    def availability(self) -> float | None:
        """A design that meets the target exactly is not shown a last bit below it."""
        return None if self.evaluation is None else max(self.evaluation.availability, self.target * self.reached)

    @property
    def least(self) -> float | None:
        return self.evaluation.use[self.over] if self.evaluation and self.reached else None

    @property
    def gap(self) -> float | None:
        """Of the use; if the target is unreachable, of the unavailability, as in a ``Solution``."""
        if self.least is not None and self.least_bound is not None:
            return (self.least - self.least_bound) / (self.least or 1)
        if self.unavailability and self.unavailability_bound is not None:
            return (self.unavailability - self.unavailability_bound) / self.unavailability
        return None

    @property
    def evidence(self) -> Literal["certificate", "none"]:
        return "certificate" if self.certificate else "none"

    @property
    def status(self) -> Status:
        if self.reached:
            return "optimal" if self.gap is not None and self.gap <= self.target_gap else "feasible"
        if not self.certificate:
            return "unknown"
        return "infeasible" if self.design is None else "unreachable"

    def to_json(self) -> dict[str, Any]:
        """What ``solve --target --json`` prints: the keys of any solve, with ``target``, ``least`` and its bound."""
        own = ("status", "evidence", "seconds", "target", "least", "least_bound", "availability", "unavailability")
        return {
            **{key: getattr(self, key) for key in (*own, "unavailability_bound", "gap")},
            **design_json(self.instance, self.design, self.evaluation),
            "instance": self.instance.name,
            "budget": None,
            "over": self.over,
            "limits": {name: limit for name, limit in self.instance.limits.items() if name != self.over},
            **caveats_json(self.instance),
            "solver": "decomposition",
            "solver_status": "",
            **{key: getattr(self, key) for key in ("target_gap", "stopped", "message")},
        }
