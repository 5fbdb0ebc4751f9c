"""Whether a model accepts just the designs that the instance does, with every active constraint and bound counted."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.figures import TARGET, Figures
from arap_verify.auditing.near_limits import CHANGED
from arap_verify.auditing.points import Points, joined
from arap_verify.auditing.result import AuditCheck, first_faults, verdict
from arap_verify.auditing.user_code import running
from arap_verify.auditing.user_code.counterexample import described, totals_in_words
from arap_verify.auditing.user_code.model.auxiliaries import Definition, Selector
from arap_verify.auditing.user_code.model.conditions import IN_DOMAIN, real_value
from arap_verify.auditing.user_code.model.evaluator import Evaluator, is_constraint
from arap_verify.auditing.user_code.shrinking import shrink
from arap_verify.errors import listed
from arap_verify.problem.arrays import Bools, Floats

NAME = "model.feasible-set"
_FORGIVEN = 1e-9  # of a constraint's size: far more than rounding, and far less than any solver forgives
_CLEARLY_OVER = 1e-7  # of a limit: a hundred times what is forgiven
_ROUNDS, _TRIES = 10, 60  # of the climb, and designs in each: a choice, which adds at most 600 evaluations


class FeasibleSet:
    """The model's conditions at many designs: ``residuals`` has a row for each point, and a column for each."""

    def __init__(self, model: Evaluator, points: Points, rng: np.random.Generator) -> None:
        self._model, self._instance = model, model.space.instance
        self._deadline = time.monotonic() + running.SECONDS
        self._figures, self._residuals = self._evaluated(points)
        within = np.abs(np.nan_to_num(self._residuals[self._figures.feasible], posinf=0, neginf=0))
        usual = np.median(within, axis=0) if len(within) else 0.0
        self._allowed = _FORGIVEN * (np.abs([condition.bound for condition in model.conditions]) + usual) + 1e-13
        self._enforcing = {name: self._enforcers(name) for name in self._figures.constraints}
        self._is_limit = np.any(list(self._enforcing.values()), axis=0)
        self._press(rng)

    def check(self) -> AuditCheck:
        figures, broken = self._figures, self._residuals > self._allowed
        rejected, accepted = figures.feasible & broken.any(axis=1), self._is_over(figures) & ~broken.any(axis=1)
        unenforced = [
            name for name, by in self._enforcing.items() if not by.any() and self._is_over(figures, name).any()
        ]
        faults = [self._unenforced_words(name) for name in unenforced]
        culprits = np.flatnonzero(broken[figures.feasible].any(axis=0))
        faults += first_faults([f"{self._model.conditions[k].words} cuts off feasible designs" for k in culprits])
        faults += self._gains_from_loosening()
        evidence: dict[str, Any] = {
            "feasible": int(figures.feasible.sum()),
            "infeasible": int(self._is_over(figures).sum()),
            "wrongly_rejected": int(rejected.sum()),
            "wrongly_accepted": int(accepted.sum()),
            "unenforced": unenforced,
            "faults": faults,
        }
        details = list(faults)
        for verb, wrong in (("accepts", accepted), ("rejects", rejected)):
            if wrong.any():
                example, words = self._example(verb, figures.points.take(int(wrong.argmax())))
                evidence.setdefault("counterexample", example)
                details += words
        summary = (
            f"it rejects {rejected.sum():,} of {evidence['feasible']:,} feasible designs, "
            f"and accepts {accepted.sum():,} of {evidence['infeasible']:,} infeasible ones"
        )
        if not details and not evidence["feasible"]:
            return AuditCheck(NAME, "skipped", "no feasible design was found to try it with", evidence)
        return AuditCheck(NAME, verdict(not details), summary, evidence, details or list(self._remarks()))

    def _evaluated(self, points: Points) -> tuple[Figures, Floats]:
        rows: list[Floats] = []
        while len(rows) < points.number and (not rows or time.monotonic() < self._deadline):
            rows.append(self._model.residuals(points.take(len(rows))))
        return Figures(self._instance, points.take(np.arange(len(rows))), self._model.target), np.array(rows)

    def _is_over(self, figures: Figures, resource: str | None = None) -> Bools:
        names = [resource] if resource else figures.constraints
        return np.asarray(np.any([figures.breaks[k] & (figures.overshoot[k] > _CLEARLY_OVER) for k in names], axis=0))

    def _enforcers(self, resource: str) -> Bools:
        """The conditions that are broken wherever the limit is. No mapping is needed to find them."""
        over = self._is_over(self._figures, resource)
        return np.asarray((self._residuals[over] > self._allowed).all(axis=0) & over.any())

    def _press(self, rng: np.random.Generator) -> None:
        """Climb, among feasible designs, toward breaking each condition that is no limit or range of ours."""
        design = {id(binding.variable) for binding in self._model.mapped.bindings}
        is_own = [c.side != IN_DOMAIN and id(c.source) not in design for c in self._model.conditions]
        others, size = np.flatnonzero(is_own & ~self._is_limit), self._instance.size
        for _ in range(_ROUNDS):
            feasible = np.flatnonzero(self._figures.feasible)
            if not others.size or not feasible.size or (self._residuals[feasible] > self._allowed).any():
                return
            leaders = feasible[self._residuals[feasible][:, rng.choice(others, 10 * _TRIES)].argmax(axis=0)]
            donors = rng.choice(feasible, (len(leaders), size))
            rows = np.where(rng.random(donors.shape) < CHANGED / size, donors, leaders[:, None])
            tried = self._figures.points.spliced(rows[(rows != leaders[:, None]).any(axis=1)]).distinct()
            if not (fitting := np.flatnonzero(self._figures.at(tried).feasible)[:_TRIES]).size:
                return
            figures, residuals = self._evaluated(tried.take(fitting))
            self._figures = self._figures.at(joined(self._figures.points, figures.points))
            self._residuals = np.concatenate([self._residuals, residuals])

    def _unenforced_words(self, resource: str) -> str:
        if (target := self._model.target) is not None and resource == TARGET:
            words = f"no active constraint holds the availability to its target of {target.availability!r}"
        else:
            words = f"no active constraint holds the {resource} to its limit of {self._instance.limits[resource]:.15g}"
        for meaning, entry in self._model.mapped.figures.values():
            if meaning.figure == resource and is_constraint(entry):
                words += f": {entry.name} {self._why_not(entry, resource)}"
        return words

    def _why_not(self, constraint: Any, resource: str) -> str:
        """Its sense is wrong if every design over the limit suits it better than every design within it."""
        if not constraint.active:
            return "is not active"
        sides = [k for k, condition in enumerate(self._model.conditions) if condition.source is constraint]
        if not sides:
            return "only defines a variable"
        residuals = self._residuals[:, sides]
        over, within = residuals[self._is_over(self._figures, resource)], residuals[self._figures.meets[resource]]
        if len(within) and (over.max(axis=0) < within.min(axis=0)).all():
            return "has the wrong sense"
        return "lets designs through that break it"

    def _gains_from_loosening(self) -> Iterator[str]:
        """A variable that was set at its inequality must have nothing to gain by leaving it."""
        objective = self._model.objectives[0]
        for step in (step for step in self._model.steps if isinstance(step, Definition) and step.is_inequality):
            for point in map(self._figures.points.take, np.flatnonzero(self._figures.feasible)[-2:]):
                tight, before = self._model.residuals(point), real_value(objective)
                loose, after = self._model.residuals(point, step), real_value(objective)
                gain = (after - before) * (1 if objective.sense == pyo.maximize else -1)
                if gain > 0 or (loose < tight)[self._is_limit].any():
                    yield f"{step.condition.words} holds {step.variable.name} from the wrong side, so it can be cheated"
                    break

    def _example(self, verb: str, start: Points) -> tuple[dict[str, Any], list[str]]:
        def is_wrong(point: Points) -> bool:
            figures, is_rejected = self._figures.at(point), (self._model.residuals(point) > self._allowed).any()
            if verb == "rejects":
                return bool(figures.feasible[0] and is_rejected)
            return bool(self._is_over(figures)[0] and not is_rejected)

        formulation = self._model.formulation
        point, _ = shrink(self._instance, start, is_wrong, formulation.in_reliabilities)
        evidence, details = described(self._instance, formulation, point, [])
        return evidence, [f"counter-example: it {verb}", *details, totals_in_words(self._figures.at(point))]

    def _remarks(self) -> Iterator[str]:
        conditions = self._model.conditions
        for name, by in self._enforcing.items():
            holders = listed([conditions[k].words for k in np.flatnonzero(by)], 2)
            yield f"{name}: held by {holders}" if holders else f"{name}: no design tried breaks this limit"
        for key, (_, entry) in self._model.mapped.figures.items():
            if is_constraint(entry) and not any(condition.source is entry for condition in conditions):
                yield f"{entry.name}, mapped as {key}, is not active or only defines a variable"
        limits = {id(conditions[k].source) for k in np.flatnonzero(self._is_limit)}
        if others := [c.source.name for c in conditions if is_constraint(c.source) and id(c.source) not in limits]:
            yield f"other constraints, met by every feasible design tried: {listed(list(dict.fromkeys(others)), 4)}"
        selectors = [step for step in self._model.steps if isinstance(step, Selector)]
        unseen = [v.name for s in selectors for k, v in enumerate(s.variables) if k not in s.chosen.values()]
        if unseen:
            yield f"no design tried switches these on, so their terms were NOT compared: {listed(unseen, 4)}"
