"""The audit of a user's Pyomo model, from loading it to its checks."""

from __future__ import annotations

import inspect
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.figures import CHANCES, Target
from arap_verify.auditing.near_limits import sample_with_limits
from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.result import AuditCheck
from arap_verify.auditing.sampling import affordable
from arap_verify.auditing.user_code.checks import cause_of_failure, check_numbers, check_runs
from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.auditing.user_code.matching import Candidates, best_match
from arap_verify.auditing.user_code.meanings import Meaning, chance_meanings, resource_meanings, target_meanings
from arap_verify.auditing.user_code.model import feasible_set
from arap_verify.auditing.user_code.model.conditions import AT_MOST, sides_of
from arap_verify.auditing.user_code.model.domains import check_domains
from arap_verify.auditing.user_code.model.evaluator import Evaluator, is_constraint
from arap_verify.auditing.user_code.model.mapping import read_mapping
from arap_verify.auditing.user_code.printed_output import PrintedOutput, caught
from arap_verify.auditing.user_code.running import CodeFailure, their_code
from arap_verify.errors import located
from arap_verify.files.user_code import load_function
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance


class ModelAudit:
    """Making one loads the code. The model is built when it is checked, since a failure there is a finding.

    ``model`` is a model, a (model, mapping), or a function that returns either, from the instance if it takes it.
    """

    def __init__(self, instance: Instance, model: Any, target: Target | None = None) -> None:
        self._instance, self._target, self._printed = instance, target, PrintedOutput()
        with located("model"), caught(self._printed):
            self._model = load_function(model, "it returns (model, mapping)") if isinstance(model, str) else model

    def checks(self, optimum: Design | None, rng: np.random.Generator, most: int = 1000) -> list[AuditCheck]:
        number = affordable(self._instance, most, work=100_000)
        points = sample_with_limits(self._instance, self._target, rng, number, optimum)
        with caught(self._printed):
            try:
                with their_code():
                    space = space_of(self._instance)
                    mapped = read_mapping(space, _built(self._instance, self._model), self._target)
                    model = Evaluator(space, mapped, self._target)
                with model.values_restored():
                    checks = _checks(model, points, rng)
            except CodeFailure as failure:
                evidence, details = cause_of_failure(self._instance, [failure])
                summary = "the model could not be built and read"
                checks = [AuditCheck("model.runs", "failed", summary, evidence, [f"it {failure}", *details])]
        return checks + self._printed.as_checks("model")


def _built(instance: Instance, given: Any) -> object:
    if hasattr(given, "ctype") or not callable(given):
        return given
    parameters = inspect.signature(given).parameters.values()
    if any(p.name == "instance" and p.kind is not p.POSITIONAL_ONLY for p in parameters):
        return given(instance=instance)
    needs_one = any(p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in parameters)
    return given(instance) if needs_one else given()


def _checks(model: Evaluator, points: Points, rng: np.random.Generator) -> list[AuditCheck]:
    instance, answers = model.space.instance, model.formulation.answers(points)
    runs, comparisons = check_runs("model", instance, model.formulation, points, answers), []
    for label in model.expressions:
        if (values := Comparison.of(instance, label, points, answers, model.target)).points.number:
            comparisons.append(best_match(values, Candidates(_meanings(model, label), False), model.formulation))
    numbers = check_numbers("model", model.formulation, comparisons)
    domains = check_domains(model, comparisons)
    if "failed" in (runs.outcome, domains.outcome) or not all(c.agrees or c.meaning.is_chance for c in comparisons):
        region = AuditCheck(feasible_set.NAME, "skipped", "another check of the model failed; mend that first")
    else:
        region = feasible_set.FeasibleSet(model, points, rng).check()
    return [runs, domains, region, *numbers]


def _meanings(model: Evaluator, label: str) -> list[Meaning]:
    """An objective's sense, and a constraint's bound, say enough to let its expression take other forms."""
    stated, entry = model.mapped.figures.get(label, (None, None))
    target, limits = model.target, model.space.instance.limits
    if target and label == model.objective_label and (stated is None or stated.figure == target.over):
        return [*([stated] if stated else []), *resource_meanings({target.over: limits[target.over]}, ("{}", "-{}"))]
    if target and stated and stated.is_chance and is_constraint(entry):
        return [stated, *(meaning for meaning in target_meanings(target) if meaning.is_linear)]
    if label == model.objective_label and (stated is None or stated.is_chance):
        every = [meaning for figure in CHANCES for meaning in chance_meanings(figure)]
        sense = 1 if model.objectives[0].sense == pyo.maximize else -1
        # The other sense is among them so that it is reported as the sense, and not as a wrong figure.
        wrong_way = [meaning for meaning in every if stated is None or meaning.figure == stated.figure]
        return [*([stated] if stated else []), *(meaning for meaning in every if meaning.better == sense), *wrong_way]
    assert stated is not None
    if not is_constraint(entry) or stated.is_chance or stated.form != "{}":
        return [stated]
    forms = {0.0: ("{}-limit", "{}/limit-1", "limit-{}", "1-{}/limit"), 1.0: ("{}/limit",)}
    found = [stated]
    for side in sides_of(entry):
        if side.bound != stated.limit:
            found = [replace(stated, form=form) for form in forms.get(side.bound, ())] + found
        # Scaled, or with a constant moved across. The limit that it then states is ours by construction.
        sign = 1.0 if side.side == AT_MOST else -1.0
        found.append(replace(stated, factor=sign, shift=side.bound - sign * stated.limit))
        found += [replace(stated, factor=side.bound / stated.limit)] if side.bound and stated.limit else []
    return found
