"""Bonmin's answer on the Pyomo model at each budget, beside the certified optima.

Its worker process starts before any optimum is known. It begins from the greedy design that every Pyomo solver gets.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from functools import partial

import cloudpickle

from arap_verify.comparing.confirm import is_worth_modelling
from arap_verify.comparing.gaps import require_consistent
from arap_verify.comparing.results import LocalAnswer
from arap_verify.errors import ArapError, InputError, MissingDependencyError
from arap_verify.parallel.executors import Executor, result_of
from arap_verify.parallel.worker import Lost
from arap_verify.problem.instance import Instance
from arap_verify.solvers.api import DEFAULT_PYOMO_GAP
from arap_verify.solvers.registry import require_solver
from arap_verify.solvers.solution import Solution

SOLVER = "bonmin"
# Beyond one budget's limit, after which no more are started. It is four times what the paper's eight budgets take.
_SECONDS_FOR_OTHER_BUDGETS = 25.0


class LocalSolver:
    """Starts at once, with ``seconds`` for each budget of ``instances``. Closing the executor stops it."""

    def __init__(self, executor: Executor, instances: Mapping[float, Instance], seconds: float) -> None:
        self._attempts: dict[float, Future[Solution | Lost | None]] = {}
        self._not_run: dict[float, LocalAnswer] = {}
        try:
            require_solver(SOLVER)
        except MissingDependencyError as error:
            self._not_run = dict.fromkeys(instances, LocalAnswer(SOLVER, "not installed", message=str(error)))
            return
        last_start = time.time() + seconds + _SECONDS_FOR_OTHER_BUDGETS  # another process reads this clock
        for budget, instance in instances.items():
            if is_worth_modelling(instance, seconds):
                task = partial(_solve, instance, seconds, last_start)
                self._attempts[budget] = executor.submit(cloudpickle.dumps(task), None)
            else:
                self._not_run[budget] = _not_tried("the instance is too large for the time that --confirm allows")

    def answers(
        self, optima: Sequence[Solution], over: str, progress: Callable[[str, int, int], None]
    ) -> dict[float, LocalAnswer]:
        """By budget, but for those that are proved infeasible."""
        answers, open_optima = {}, [optimum for optimum in optima if not optimum.infeasible]
        for done, optimum in enumerate(open_optima, 1):
            budget = optimum.instance.budget(over)
            if budget in self._attempts:
                answers[budget] = _answer(self._attempts[budget])
                require_consistent(optimum, answers[budget].design, SOLVER, over)
                progress(f"asking {SOLVER}", done, len(open_optima))
            else:
                answers[budget] = self._not_run[budget]
        return answers


def _solve(instance: Instance, seconds: float, last_start: float) -> Solution | None:
    from arap_verify.solvers.pyomo_route import solve_with_pyomo  # only the worker needs Pyomo

    if time.time() > last_start:
        return None
    return solve_with_pyomo(instance, SOLVER, formulation="conditioned", gap=DEFAULT_PYOMO_GAP, time_limit=seconds)


def _answer(attempt: Future[Solution | Lost | None]) -> LocalAnswer:
    try:
        found = result_of(attempt)
    except InputError as error:  # too large for the Pyomo model
        return _not_tried(str(error))
    except ArapError as error:  # the certificate stands without it
        return LocalAnswer(SOLVER, "failed", message=str(error))
    if found is None:
        return _not_tried("its time was used on other budgets; --confirm gives it longer")
    if isinstance(found, Lost):
        return LocalAnswer(SOLVER, "failed", message=found.reason)
    if found.design is None:
        why = "it found no design in the time that --confirm allows" if found.stopped else found.message
        return LocalAnswer(SOLVER, "no design", seconds=found.seconds, message=why)
    return LocalAnswer(
        SOLVER, "stopped" if found.stopped else "finished", found.design, found.unavailability, found.seconds
    )


def _not_tried(why: str) -> LocalAnswer:
    return LocalAnswer(SOLVER, "not tried", message=why)
