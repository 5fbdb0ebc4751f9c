"""Hold runs against the optimum: no design may beat a bound, and each gap splits into parts and rates."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from arap_verify.comparing.adoption import adopt
from arap_verify.comparing.results import (
    BudgetResult,
    Confirmation,
    HeuristicResult,
    JudgedRun,
    LocalAnswer,
    Split,
    Yardstick,
)
from arap_verify.errors import SolverError, in_full
from arap_verify.heuristics.run import Run
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import ROUNDING, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.solvers.api import optimise_rates
from arap_verify.solvers.options import SolverOptions
from arap_verify.solvers.solution import Solution

Parts = tuple[Option, ...]
"""All of a design but its rates."""


class _Found(NamedTuple):
    unavailability: float
    design: Design
    finder: str


def require_consistent(proof: Solution, design: Design | None, finder: str, over: str | None) -> None:
    """A strictly feasible design that beats a bound shows that the solver or the evaluation is wrong."""
    if design is not None:
        _require_above_bound(proof, design, evaluate(proof.instance, design).unavailability, finder, over)


def judge_budget(
    optimum: Solution,
    runs: Mapping[str, Sequence[Run]],
    confirmation: Confirmation | None,
    options: SolverOptions,
    over: str | None = None,
    local: LocalAnswer | None = None,
) -> BudgetResult:
    """``runs`` holds each heuristic's runs at the optimum's limit on ``over``."""
    instance, found = optimum.instance, list[_Found]()
    for name, own in runs.items():
        for run in own:
            if run.design is not None and run.unavailability is not None:
                found.append(_Found(run.unavailability, run.design, f"{name} with seed {run.seed}"))
                _require_above_bound(optimum, run.design, run.unavailability, found[-1].finder, over)
    tuned = {} if instance.is_discrete else _with_best_rates(optimum, found, options, over)
    least: dict[Parts, float] = {}  # the least U seen with each choice of parts
    for parts, (solution, finder) in tuned.items():
        if solution.design is not None and solution.unavailability is not None:
            least[parts] = solution.unavailability
            found.append(_Found(solution.unavailability, solution.design, f"{finder}, with its rates optimised"))
    if local and local.design is not None and local.unavailability is not None:
        found.append(_Found(local.unavailability, local.design, local.solver))
    for each in found:
        parts = _parts(instance, each.design)
        least[parts] = min(each.unavailability, least.get(parts, math.inf))

    best, adopted_from = min(found, key=lambda each: each.unavailability, default=None), None
    to_beat = math.inf if optimum.unavailability is None else optimum.unavailability
    if best and evaluate(instance, best.design).unavailability < to_beat:
        optimum, adopted_from = adopt(optimum, best.design, best.finder), best.finder
    yardstick = Yardstick(optimum.unavailability, optimum.unavailability_bound)

    def judged(run: Run) -> JudgedRun:
        gap = yardstick.gap(run.unavailability)
        at_best_rates = None if run.design is None else yardstick.gap(least[_parts(instance, run.design)])
        split = Split(at_best_rates.low, gap.low - at_best_rates.low) if gap and at_best_rates else None
        return JudgedRun(run, gap, split)

    heuristics = tuple(HeuristicResult(name, tuple(map(judged, own))) for name, own in runs.items())
    unproven = sum(solution.status != "optimal" for solution, _ in tuned.values())
    return BudgetResult(optimum, yardstick, heuristics, confirmation, unproven, over, adopted_from, local)


def _with_best_rates(
    optimum: Solution, found: Sequence[_Found], options: SolverOptions, over: str | None
) -> dict[Parts, tuple[Solution, str]]:
    """One solve for each choice of parts that some run ended with, and the first run that did."""
    instance, tuned = optimum.instance, dict[Parts, tuple[Solution, str]]()
    proved = _parts(instance, optimum.design) if optimum.design and optimum.status == "optimal" else None
    for each in found:
        if (parts := _parts(instance, each.design)) not in tuned:
            solution = optimum
            if parts != proved:
                solution = optimise_rates(instance, parts, gap=options.get("gap"), time_limit=options.get("time_limit"))
                require_consistent(optimum, solution.design, f"optimising the rates of {each.finder}", over)
            tuned[parts] = solution, each.finder
        _require_above_bound(tuned[parts][0], each.design, each.unavailability, each.finder, over)
    return tuned


def _parts(instance: Instance, design: Design) -> Parts:
    return tuple(design.options(instance))


def _require_above_bound(proof: Solution, design: Design, found: float, finder: str, over: str | None) -> None:
    bound = proof.unavailability_bound
    if proof.infeasible or (bound is not None and found < bound * (1 - ROUNDING)):
        claim = "that no design is feasible" if proof.infeasible else f"the bound U ≥ {bound!r}"
        raise SolverError(
            f"A BOUND IS BEATEN at budget {in_full(proof.instance.budget(over))}: {proof.solver} gave {claim} "
            f"(evidence: {proof.evidence}), but {finder} found a strictly feasible design with U = {found!r}. "
            f"No gap can be trusted, so none is reported. The design is {design.to_json()}"
        )
