"""What a number from a user's code may stand for: one of our figures, in one of the forms that optimisers want."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arap_verify.auditing.figures import CHANCES, TARGET, Target
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.problem.arrays import Floats

EVERY_LIMIT = "every limit"
"""Stands in place of a figure in a verdict on the whole design, such as ``feasible``."""


class Form(NamedTuple):
    """``apply`` takes a figure and its limit, and is monotone: ``direction`` is 1 if it rises with the figure."""

    words: str
    apply: Callable[[Floats, float], Floats]
    direction: int
    is_linear: bool = True


# Each form is known by the way that a user writes it, with {} for the figure.
FORMS = {
    "{}": Form("the {}", lambda x, limit: x, 1),
    "-{}": Form("the {}, negated", lambda x, limit: -x, -1),
    "log({})": Form("the logarithm of the {}", lambda x, limit: np.log(x), 1, False),
    "-log({})": Form("the logarithm of the {}, negated", lambda x, limit: -np.log(x), -1, False),
    "1/{}": Form("the reciprocal of the {}", lambda x, limit: 1 / x, -1, False),
    "{}-limit": Form("the {} less its limit, as in g(x) ≤ 0", lambda x, limit: x - limit, 1),
    "{}/limit": Form("the {} as a share of its limit", lambda x, limit: x / (limit or 1), 1),
    "{}/limit-1": Form("the {} over its limit less 1, as in g(x) ≤ 0", lambda x, limit: x / (limit or 1) - 1, 1),
    "limit-{}": Form("the slack of the {} limit", lambda x, limit: limit - x, -1),
    "1-{}/limit": Form("the slack of the {} limit, as a share", lambda x, limit: 1 - x / (limit or 1), -1),
    "excess({})": Form("the {} above its limit, or else 0", lambda x, limit: np.maximum(x - limit, 0), 1, False),
    "excess({})/limit": Form(
        "the share by which the {} is above its limit, or else 0",
        lambda x, limit: np.maximum(x / (limit or 1) - 1, 0),
        1,
        False,
    ),
    "target-{}": Form("the target less the {}, as in g(x) ≤ 0", lambda x, target: target - x, -1),
    "1-{}/target": Form("1 less the {} over its target, as in g(x) ≤ 0", lambda x, target: 1 - x / target, -1),
    "{}-target": Form("the {} less its target", lambda x, target: x - target, 1),
    "{}/target-1": Form("the {} over its target, less 1", lambda x, target: x / target - 1, 1),
    "shortfall({})": Form(
        "the {} lacking to its target, or else 0", lambda x, target: np.maximum(target - x, 0), -1, False
    ),
}
# For each way to write a limit, the same of a target.
_OF_A_TARGET = {
    "{}-limit": "target-{}",
    "{}/limit-1": "1-{}/target",
    "limit-{}": "{}-target",
    "1-{}/limit": "{}/target-1",
    "excess({})": "shortfall({})",
    "{}<=limit": "{}>=target",
    "{}>limit": "{}<target",
    "violation({})": "violation({})",
}
# These say yes or no. The value is their answer where the limit is met.
VERDICTS = {
    "{}<=limit": True,
    "{}>limit": False,
    "{}>=target": True,
    "{}<target": False,
    "violation({})": False,
    "feasible": True,
    "infeasible": False,
    "violation": False,
}
_VERDICT_WORDS = {
    "{}<=limit": "whether the {} meets its limit",
    "{}>limit": "whether the {} breaks its limit",
    "{}>=target": "whether the {} reaches its target",
    "{}<target": "whether the {} is below its target",
    "violation({})": "a violation: 0 where the {} meets its limit, and positive elsewhere",
    "feasible": "whether every limit is met",
    "infeasible": "whether some limit is broken",
    "violation": "a violation: 0 where every limit is met, and positive elsewhere",
}
CHANCE_FORMS = ("{}", "-{}", "log({})", "-log({})", "1/{}")
AT_MOST_ZERO = ("{}-limit", "{}/limit-1", "excess({})", "excess({})/limit")
SLACKS = ("limit-{}", "1-{}/limit")
RESOURCE_FORMS = ("{}", "-{}", "{}/limit", *AT_MOST_ZERO, *SLACKS, "{}<=limit", "{}>limit", "violation({})")
_ALIASES = {"1-availability": "unavailability", "availability-1": "-unavailability", "1-unavailability": "availability"}


@dataclass(frozen=True)
class Meaning:
    """The number is ``factor`` times the ``form`` of the ``figure``, plus ``shift``."""

    figure: str
    form: str = "{}"
    limit: float = 0.0
    factor: float = 1.0
    shift: float = 0.0

    @property
    def text(self) -> str:
        """As ``--returns`` takes it."""
        return (f"{self.factor:.15g}*" if self.factor != 1 else "") + self.form.format(self.figure)

    @property
    def words(self) -> str:
        if self.is_verdict:
            return _VERDICT_WORDS[self.form].format(self.figure)
        scaled = f"{self.factor:.15g} times " if self.factor != 1 else ""
        return scaled + FORMS[self.form].words.format(self.figure) + (f", {self.shift:+.15g}" if self.shift else "")

    @property
    def is_chance(self) -> bool:
        return self.figure in CHANCES

    @property
    def is_constraint(self) -> bool:
        """Whether a limit or the target is part of it."""
        return self.is_verdict or "limit" in self.form or self.form in _OF_A_TARGET.values()

    @property
    def is_verdict(self) -> bool:
        return self.form in VERDICTS

    @property
    def is_violation(self) -> bool:
        return self.form.startswith("violation")

    @property
    def is_linear(self) -> bool:
        return not self.is_verdict and FORMS[self.form].is_linear

    @property
    def better(self) -> int:
        """1 if a greater number means a better design, and −1 if a smaller one does."""
        rises = FORMS[self.form].direction * int(math.copysign(1, self.factor))
        return rises if self.figure == "availability" else -rises

    def of(self, values: Floats) -> Floats:
        """The number, from the figure. Not for a verdict."""
        with np.errstate(all="ignore"):
            return self.factor * FORMS[self.form].apply(values, self.limit) + self.shift

    def figure_from(self, numbers: Floats) -> Floats:
        """The inverse of ``of``, for a linear form."""
        unit = self.limit or 1.0
        at_zero, at_unit = self.of(np.array([0.0, unit]))
        return np.asarray((numbers - at_zero) / ((at_unit - at_zero) / unit))


def chance_meanings(figure: str, forms: Iterable[str] = CHANCE_FORMS) -> list[Meaning]:
    return [Meaning(figure, form) for form in forms]


def resource_meanings(limits: Mapping[str, float], forms: Iterable[str] = RESOURCE_FORMS) -> list[Meaning]:
    return [Meaning(name, form, limit) for form in forms for name, limit in limits.items()]


def target_meanings(target: Target | None, forms: Iterable[str] = RESOURCE_FORMS) -> list[Meaning]:
    """The target as a constraint, written as ``forms`` write a limit."""
    if target is None:
        return []
    return [Meaning(TARGET, _OF_A_TARGET[form], target.availability) for form in forms if form in _OF_A_TARGET]


def every_meaning(limits: Mapping[str, float], target: Target | None = None) -> list[Meaning]:
    chances = [meaning for figure in CHANCES for meaning in chance_meanings(figure)]
    verdicts = [Meaning(EVERY_LIMIT, form) for form in ("feasible", "infeasible", "violation")]
    return chances + resource_meanings(limits) + target_meanings(target) + verdicts


def parse_meaning(text: str, limits: Mapping[str, float], target: Target | None = None) -> Meaning:
    """The meaning that ``text`` spells, such as ``-availability`` or ``100*availability``. Raises InputError."""
    known = {"".join(meaning.text.split()): meaning for meaning in every_meaning(limits, target)}
    spelt, factor = "".join(text.split()).replace("−", "-"), 1.0
    if scaled := re.fullmatch(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)\*(.+)", spelt):
        try:
            factor, spelt = float(scaled[1]), scaled[2]
        except ValueError:
            factor = 0.0
    if spelt not in known:
        spelt = spelt.replace("reliability", "availability")
    meaning = known.get(_ALIASES.get(spelt, spelt))
    if meaning is None and spelt in (own.text for own in target_meanings(Target(0.5, ""))):
        raise InputError(f"{shown(text)} needs a target; give that availability with --target")
    if meaning is None:
        raise InputError(f"{shown(text)} is no meaning of a value; {suggestion(spelt, known)}")
    if factor == 0 or not math.isfinite(factor) or (meaning.is_verdict and factor != 1):
        raise InputError(f"{shown(text)} has a factor that can't apply; write {meaning.text}")
    return replace(meaning, factor=factor)
