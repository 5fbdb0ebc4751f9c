"""The certificate, and each installed solver against it and against the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from arap_verify.auditing.figures import Figures
from arap_verify.auditing.points import Points
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import RELATIVE
from arap_verify.errors import InputError, SolverError, shown, suggestion
from arap_verify.problem.instance import Instance
from arap_verify.proof import check_certificate_text
from arap_verify.solvers.api import DEFAULT_PYOMO_GAP, solve
from arap_verify.solvers.pyomo_route import solve_with_pyomo
from arap_verify.solvers.registry import PYOMO_SOLVERS, require_solver
from arap_verify.solvers.solution import Solution

Attempt = Solution | SolverError
_CERTIFICATE = "certificate"


def chosen_solvers(names: Sequence[str] | None, executable: str | None) -> list[str]:
    """The Pyomo solvers to run. One that is asked for by name must be installed."""
    if names is None and executable is None:
        return [name for name, solver in PYOMO_SOLVERS.items() if solver.find(None)]
    asked = [names] if isinstance(names, str) else list(names or ())
    chosen = [name for name in dict.fromkeys(asked) if name not in ("auto", "decomposition")]  # that one always runs
    if executable is not None and len(chosen) != 1:
        raise InputError("an executable belongs to one solver; choose couenne or bonmin alone")
    for name in chosen:
        if name not in PYOMO_SOLVERS:
            raise InputError(f"unknown solver {shown(name)}; {suggestion(name, PYOMO_SOLVERS)}")
        require_solver(name, executable)
    return chosen


def certify(instance: Instance, seconds: float) -> Attempt:
    return _attempt(lambda: solve(instance, time_limit=seconds))


def check_solvers(
    instance: Instance,
    certified: Attempt,
    points: Points,
    chosen: Sequence[str],
    executable: str | None,
    seconds: float,
    progress: Callable[[str, int, int], None] | None,
) -> list[AuditCheck]:
    known = certified.design if isinstance(certified, Solution) else None
    options: dict[str, Any] = {"gap": DEFAULT_PYOMO_GAP, "time_limit": seconds, "executable": executable}
    attempts = {_CERTIFICATE: certified}
    for done, name in enumerate(chosen, 1):
        attempts[name] = _attempt(
            partial(solve_with_pyomo, instance, name, formulation="conditioned", known=known, **options)
        )
        if progress:
            progress("solvers", done, len(chosen))

    figures = Figures(instance, points)
    designs = {f"{name}'s design": got.unavailability for name, got in attempts.items() if isinstance(got, Solution)}
    witnesses = {name: value for name, value in designs.items() if value is not None}
    if figures.feasible.any():
        witnesses["a sampled design"] = float(figures.values["unavailability"][figures.feasible].min())
    checks = [_judged(name, attempt, witnesses) for name, attempt in attempts.items()]
    for name, solver in PYOMO_SOLVERS.items():
        if name not in chosen:
            reason = "not asked for" if solver.find(None) else "not installed; see arap-verify solvers"
            checks.append(AuditCheck(f"solvers.{name}", "skipped", reason))
    return checks


def _attempt(run: Callable[[], Solution]) -> Attempt:
    try:
        solution = run()
    except SolverError as error:
        return error
    if solution.stopped == "interrupt":
        raise KeyboardInterrupt
    return solution


def _judged(name: str, attempt: Attempt, witnesses: Mapping[str, float]) -> AuditCheck:
    """Every feasible design that anyone found is a witness against every claim that anyone made."""
    if isinstance(attempt, SolverError):
        summary, *details = str(attempt).splitlines()
        return AuditCheck(f"solvers.{name}", "failed", summary, {"error": str(attempt)}, details)
    bound, found = attempt.unavailability_bound, attempt.unavailability
    floor = math.inf if attempt.infeasible else (bound or 0.0) * (1 - RELATIVE)
    faults = [f"{whose} is feasible, with U = {value:.9e}" for whose, value in witnesses.items() if value < floor]
    if name == _CERTIFICATE and attempt.evidence != "none":
        faults += _certificate_faults(attempt)
    parts = ["no design is feasible"] if attempt.infeasible else []
    if found is not None:
        behind = found / min(witnesses.values()) - 1 if min(witnesses.values()) else 0.0
        parts.append(f"U = {found:.9e}" + (f", {behind:.1e} above the best found" if behind else ""))
    if bound is not None:
        parts.append(f"bound {bound:.9e}" + ("" if attempt.gap is None else f" (gap {attempt.gap:.1e})"))
    # With neither a claim nor a design there was nothing that could disagree.
    tested = attempt.evidence != "none" or (found is not None and name != _CERTIFICATE)
    summary = f"{attempt.status} in {attempt.seconds:.1f} s{', at the time limit' if attempt.stopped else ''}"
    return AuditCheck(
        f"solvers.{name}",
        verdict(not faults) if tested else "skipped",
        f"{summary}; {'; '.join(parts) or 'nothing to compare'}",
        attempt.to_json() | {"witnesses": dict(witnesses)},
        [f"refuted: {fault}" for fault in faults]
        + ([attempt.message] if attempt.message and not attempt.infeasible else []),
    )


def _certificate_faults(solution: Solution) -> list[str]:
    """The solver has had it checked once. Here it must also prove just what the solver reports."""
    try:
        check = check_certificate_text(solution.certificate or "")
    except InputError as error:
        return [f"the certificate can't be read: {error}"]
    if not check.valid:
        return [f"the checker rejects the certificate: {check.reason}"]
    pairs = (
        (solution.unavailability_bound, check.unavailability_bound),
        (solution.unavailability, check.unavailability),
    )
    same = all(math.isclose(said or 0, proved or 0, rel_tol=10 * RELATIVE) for said, proved in pairs)
    if same and solution.infeasible == (check.claim == "infeasible"):
        return []
    return [f"the certificate proves something else: {check.claim}, with the bound {check.unavailability_bound}"]
