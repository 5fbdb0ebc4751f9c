"""The audit of a user's function, from loading it to its checks."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from arap_verify.auditing.figures import Target
from arap_verify.auditing.near_limits import sample_with_limits
from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.result import AuditCheck
from arap_verify.auditing.sampling import affordable
from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.checks import check_numbers, check_runs
from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.auditing.user_code.function.arguments import SIGNATURE, candidates, parameters_of, parse_arguments
from arap_verify.auditing.user_code.function.probing import EXACT, Prober, formulation_of
from arap_verify.auditing.user_code.function.reading import read_numbers
from arap_verify.auditing.user_code.function.results import ResultReader
from arap_verify.auditing.user_code.function.returns import by_label, parse_returns
from arap_verify.auditing.user_code.matching import NEAR
from arap_verify.auditing.user_code.printed_output import PrintedOutput, caught
from arap_verify.auditing.user_code.running import CodeFailure, their_code
from arap_verify.errors import InputError, located, shown
from arap_verify.files.user_code import load_function
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

_METHODS = ("_evaluate", "evaluate", "obj_func", "objective", "fitness", "__call__")


class FunctionAudit:
    """Making one loads the function and raises InputError if it can't be called, so that comes before any long work.

    ``arguments`` and ``returns`` overrule how it is read, as ``--arguments`` and ``--returns`` do.
    """

    def __init__(
        self,
        instance: Instance,
        function: Any,
        arguments: str | None = None,
        returns: str | None = None,
        target: Target | None = None,
    ) -> None:
        self._instance, self._space, self._printed = instance, space_of(instance), PrintedOutput()
        self._target = target
        with located("function"), caught(self._printed):
            self._function = _callable(load_function(function, SIGNATURE) if isinstance(function, str) else function)
        parameters = parameters_of(self._function)
        with located("arguments"):
            self._stated = parse_arguments(arguments, parameters) if arguments is not None else {}
        with located("returns"):
            self._returns = parse_returns(returns, instance.limits, target) if returns is not None else {}
        self._ways = list(candidates(self._function, self._space, self._stated))
        if not self._ways:
            taken = ", ".join(parameter.name for parameter in parameters)
            raise InputError(
                f"function: a design can't be shared out among its parameters ({taken}); "
                "give the others a default, or say what each holds, as in --arguments 'x=n+r, size=5'"
            )

    def checks(self, optimum: Design | None, rng: np.random.Generator, most: int = 2000) -> list[AuditCheck]:
        """At ``most`` so many designs. Raises InputError if ``returns`` names a number that isn't returned."""
        number = affordable(self._instance, most, work=400_000)
        points = sample_with_limits(self._instance, self._target, rng, number, optimum)
        with caught(self._printed):
            checks = self._checks(points)
        return checks + self._printed.as_checks("function")

    def _checks(self, points: Points) -> list[AuditCheck]:
        prober, reader = Prober(self._space, points, self._target), ResultReader(self._instance)
        call, distance = prober.best_call(self._function, self._ways)
        formulation = formulation_of(call, reader)
        answers = formulation.answers(points)
        runs = check_runs("function", self._instance, formulation, points, answers)
        labels = list(dict.fromkeys(k for answer in answers if not isinstance(answer, CodeFailure) for k in answer))
        with located("returns"):
            stated = by_label(self._returns, labels, list(reader.ignored)) if labels else {}
        numbers = [Comparison.of(self._instance, label, points, answers, self._target) for label in labels]
        reading = read_numbers(call, formulation, numbers, reader, stated, self._target)
        checks = check_numbers("function", formulation, reading.compared, reading.hints)
        has_failed = any(check.outcome == "failed" for check in (runs, *checks))
        account = reading.check(self._despite_names(prober) if has_failed and distance > NEAR else [])
        if not labels:  # which is already a failure, and one is enough
            account = replace(account, outcome="note")
        return [runs, account, *checks]

    def _despite_names(self, prober: Prober) -> list[str]:
        """The call that would agree, but for what the parameters are called."""
        every = candidates(self._function, self._space, {}, heed_names=False)
        ways = [way for way in every if all(len(argument.variables) <= 1 for argument in way)]
        if not ways or not any(names.variables_named(p.name) for p in parameters_of(self._function)):
            return []
        call, distance = prober.best_call(self._function, ways)
        contents = "; ".join(argument.words for argument in call.arguments if argument.variables)
        return [f"it would agree if, despite their names, {contents}"] if distance < EXACT else []


def _callable(found: object) -> Callable[..., object]:
    """A function; or a problem class of pymoo, mealpy and the like, one of its methods, or one of its objects."""
    method = None
    if inspect.isfunction(found) and [p.name for p in parameters_of(found)][:1] == ["self"]:
        owner, _, method = found.__qualname__.rpartition(".")
        found = found.__globals__.get(owner, found)
    if inspect.isclass(found):
        name = found.__name__
        try:
            with their_code():
                found = found()
        except CodeFailure as failure:
            raise InputError(f"{name}() {failure}; make an object of it in the file, and name that") from None
    if not inspect.isroutine(found):
        method = method or next((name for name in _METHODS if callable(getattr(found, name, None))), None)
        found = found if method in (None, "__call__") else getattr(found, method)
    if not callable(found):
        raise InputError(f"{shown(found)} is not a function; {SIGNATURE}")
    return cast("Callable[..., object]", found)
