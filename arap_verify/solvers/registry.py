"""Which solvers there are, which of them are installed, and how to get the rest."""

from __future__ import annotations

from dataclasses import dataclass

from arap_verify.errors import InputError, MissingDependencyError, shown, suggestion
from arap_verify.solvers.bonmin import Bonmin
from arap_verify.solvers.couenne import Couenne
from arap_verify.solvers.maingo import Maingo
from arap_verify.solvers.protocol import Route, Solver
from arap_verify.solvers.scip import Scip
from arap_verify.version import __version__

PYOMO_SOLVERS: dict[str, Solver] = {solver.name: solver for solver in (Scip(), Bonmin(), Couenne(), Maingo())}


@dataclass(frozen=True)
class SolverInfo:
    """``route`` is the package and version, or the executable, that would run; ``evidence`` is the best it gives."""

    name: str
    is_global: bool
    evidence: str
    installed: bool
    route: str | None
    install: str


def installed_solvers() -> list[SolverInfo]:
    """Every solver, installed or not. None is loaded or run."""
    found = [SolverInfo("decomposition", True, "certificate", True, f"arap-verify {__version__}", "built in")]
    for name, solver in PYOMO_SOLVERS.items():
        route = solver.find(None)
        evidence = "solver" if solver.is_global else "none"
        description = None if route is None else route.description
        found.append(SolverInfo(name, solver.is_global, evidence, route is not None, description, solver.install))
    return found


def require_solver(name: str, executable: str | None = None) -> Route:
    """Where a Pyomo solver would run from. MissingDependencyError says how to install one that is absent."""
    if executable is not None and name not in ("couenne", "bonmin"):
        raise InputError(f"{shown(name)} is not run from an executable; drop it, or choose couenne or bonmin")
    if name not in PYOMO_SOLVERS:
        raise InputError(f"unknown solver {shown(name)}; {suggestion(name, ['decomposition', *PYOMO_SOLVERS])}")
    if (route := PYOMO_SOLVERS[name].find(executable)) is None:
        raise MissingDependencyError(f"{name} is not installed. To get it, run: {PYOMO_SOLVERS[name].install}")
    return route
