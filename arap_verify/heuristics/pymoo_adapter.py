"""Any pymoo algorithm: as a heuristic, or on the trade-off between one resource and the unavailability."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from arap_verify import caps
from arap_verify.errors import missing_extra
from arap_verify.heuristics import settings
from arap_verify.heuristics.protocol import Problem
from arap_verify.heuristics.record import Record
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.values import normalise


def run_pymoo(algorithm: Any, problem: Problem, rng: np.random.Generator) -> None:
    """Run a pymoo algorithm until the evaluations are spent, with the limits as its constraints.

    Args:
        algorithm: for one objective and real variables.
        problem, rng: as the heuristic was handed them.

    Raises:
        MissingDependencyError: if pymoo is not installed.
    """
    _require_pymoo()
    from pymoo.core.termination import NoTermination

    _minimise(algorithm, problem, NoTermination(), seed=int(rng.integers(1, 2**32)))


def run_pymoo_front(
    algorithm: Any, instance: Instance, *, generations: int = 500, seed: int = 0, over: str | None = None
) -> list[Design]:
    """Run a pymoo algorithm with two objectives, and return its last front by rising use, ready for ``check_front``.

    Args:
        algorithm: for two objectives and real variables, such as ``NSGA2(pop_size=100)``. It minimises the use, as a
            share of its limit, and U. Every limit is a constraint.
        instance: of either format.
        generations, seed: the length of the run, and its seed. The same arguments give the same run.
        over: the resource; by default cost, or else the first.

    Raises:
        InputError: for an unknown resource, or a number out of its range.
        MissingDependencyError: if pymoo is not installed.
    """
    _require_pymoo()
    generations = settings.whole("generations", generations, 1, caps.GENERATIONS)
    seed = settings.whole("seed", seed, 0, 2**32 - 1)
    resource = instance.resources.index(instance.budget_resource(over))
    problem = Problem(Record(instance, caps.EVALUATIONS, None))
    best = _minimise(algorithm, problem, ("n_gen", generations), seed, traded=resource).opt
    feasible = [] if best is None else sorted((own for own in best if own.feas), key=lambda own: own.F[0])
    return list(dict.fromkeys(problem.design(own.X) for own in feasible))


@dataclass(frozen=True, kw_only=True)
class PymooGA:
    """pymoo's GA with its own default operators.

    Args:
        population: at least 2.

    Raises:
        InputError: if the population is not such a whole number.
        MissingDependencyError: if pymoo is not installed.
    """

    population: int = settings.POPULATION

    def __post_init__(self) -> None:
        _require_pymoo()
        normalise(self, population=settings.population)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> None:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        run_pymoo(GA(pop_size=self.population), problem, rng)


def _minimise(algorithm: Any, problem: Problem, termination: object, seed: int, traded: int | None = None) -> Any:
    """pymoo's result. The use of the resource numbered ``traded``, as a share of its limit, is an objective too."""
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.optimize import minimize

    class Adapted(PymooProblem):  # type: ignore[misc]
        def _evaluate(self, x: Floats, out: dict[str, Floats], *args: object, **kwargs: object) -> None:
            out["F"], out["G"] = problem.evaluate(x)
            if traded is not None:
                out["F"] = np.column_stack([1 + out["G"][:, traded], out["F"]])

    margin = 0.4999 * problem.integrality  # so that a whole coordinate's end values are rounded to as often as others
    adapted = Adapted(
        n_var=problem.dimension,
        n_obj=1 if traded is None else 2,
        n_ieq_constr=len(problem.instance.limits) + 1,
        xl=problem.lower - margin,
        xu=problem.upper + margin,
    )
    return minimize(adapted, algorithm, termination, seed=seed)


def _require_pymoo() -> None:
    try:
        import pymoo  # noqa: F401
    except ImportError:
        raise missing_extra("pymoo", "pymoo") from None
