"""How a function was read: the meaning of each number that it returns, and the report's account of that."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from arap_verify.auditing.figures import CHANCES, TARGET, Target
from arap_verify.auditing.result import AuditCheck
from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.comparison import Comparison, breach_in_words
from arap_verify.auditing.user_code.function.call import CONTAINERS, Call
from arap_verify.auditing.user_code.function.results import ResultReader
from arap_verify.auditing.user_code.function.returns import PENALISED, SKIP, NameReader, Stated
from arap_verify.auditing.user_code.matching import Candidates, best_match
from arap_verify.auditing.user_code.meanings import EVERY_LIMIT, every_meaning
from arap_verify.auditing.user_code.running import Formulation

_FEWEST_EACH_SIDE = 5  # designs, for a threshold between them to be no chance


@dataclass
class Reading:
    """``ignored`` gives the reason for each label that is compared with nothing. ``stated`` is what the user said."""

    call: Call
    stated: Mapping[str, Stated]
    compared: list[Comparison] = field(default_factory=list)
    ignored: dict[str, str] = field(default_factory=dict)

    def hints(self, comparison: Comparison) -> list[str]:
        """For a number that differs: what else it equals, which only the user can say was meant."""
        label = comparison.label
        if other := self.other_meaning(comparison):
            return [other]
        if hint := _threshold_hint(comparison):
            return [hint]
        if len(self.compared) > 1 and label.endswith("]") and (comparison.excess > 1).mean() > 0.9:
            return [f"if {label} is no figure of the problem, say so with {self._stated_with(label, SKIP)}"]
        return []

    def other_meaning(self, comparison: Comparison) -> str | None:
        """Any meaning that the values bear out, even one that is never guessed."""
        if not np.ptp(comparison.theirs.real) > 0:
            return None
        for meaning in every_meaning(comparison.instance.limits, comparison.figures.target):
            if not meaning.is_verdict and replace(comparison, meaning=meaning, penalty=None).agrees:
                option = self._stated_with(comparison.label, meaning.text)
                return f"it equals {meaning.words}; if that is what you meant, say so with {option}"
        return None

    def _stated_with(self, label: str, text: str) -> str:
        """The user's own --returns, with one entry changed."""
        entries = {own: _stated_text(meaning) for own, meaning in self.stated.items()} | {label: text}
        return _option("returns", [f"{own}={entry}" for own, entry in entries.items()])

    def _text(self, comparison: Comparison) -> str:
        """As --returns takes it. What the user said stays as it was said."""
        if comparison.label in self.stated:
            return _stated_text(self.stated[comparison.label])
        return (f"{PENALISED} " if comparison.penalty else "") + comparison.meaning.text

    def _words(self, comparison: Comparison) -> str:
        words, stated = comparison.meaning.words, self.stated.get(comparison.label)
        if comparison.penalty is not None:
            return f"{words}, with a penalty for {breach_in_words(comparison.penalty.resources)}"
        if stated and stated.may_be_penalised:
            breach = breach_in_words(comparison.figures.constraints)
            return f"{words}, and you say that it is penalised; but no penalty was found for {breach}"
        return words

    def check(self, remarks: Sequence[str]) -> AuditCheck:
        arguments = [argument for argument in self.call.arguments if argument.source != "left at its default"]
        details = [argument.words for argument in arguments]
        if self.call.container != "array":
            details.append(f"they are passed as {CONTAINERS[self.call.container]}")
        is_alone = len(self.compared) + len(self.ignored) == 1
        for comparison in self.compared:
            label = "the result" if is_alone and comparison.label.startswith("[") else comparison.label
            details.append(f"{label} is read as {self._words(comparison)}")
        details += [f"{label} is IGNORED: {reason}" for label, reason in self.ignored.items()]
        figures = {"availability" if c.meaning.figure in CHANCES else c.meaning.figure for c in self.compared}
        every = ("availability", *self.call.space.instance.limits)
        missing = [figure for figure in every if figure not in figures]
        stated = [argument.text for argument in arguments if argument.variables]
        returns = {c.label: self._text(c) for c in self.compared}
        skipped = {label: SKIP for label, stated in self.stated.items() if stated is None}
        entries = [text if is_alone else f"{label}={text}" for label, text in (returns | skipped).items()]
        options = " ".join(filter(None, (_option("arguments", stated), _option("returns", entries))))
        compared = [figure for figure in (*every, EVERY_LIMIT) if figure in figures]
        evidence = {
            "arguments": stated,
            "container": self.call.container,
            "returns": returns,
            "ignored": self.ignored,
            "compared": compared,
            "not_compared": missing,
        }
        summary = f"compared: {', '.join(compared) or 'nothing'}"
        summary += f"; NOT compared: {', '.join(missing)}" if missing else ""
        details += [*remarks, f"to have it read otherwise, change {options or '--arguments or --returns'}"]
        return AuditCheck("function.reading", "note" if self.compared else "failed", summary, evidence, details)


def read_numbers(
    call: Call,
    formulation: Formulation,
    numbers: Sequence[Comparison],
    reader: ResultReader,
    stated: Mapping[str, Stated],
    target: Target | None,
) -> Reading:
    """Give each number its meaning. One with an unknown name is compared only if it agrees, or might be the answer."""
    name_reader = NameReader(call.space.instance.limits, function_name(call.function), call.fills_out, target)
    reading = Reading(call, stated, ignored={k: v for k, v in reader.ignored.items() if k not in reader.keys})
    unknown, guessed = [], {}
    for values in numbers:
        meanings = name_reader.meanings(reader.keys[values.label], is_alone=len(numbers) == 1)
        candidates = stated.get(values.label, Candidates(meanings or name_reader.of_unnamed()))
        if candidates is None:
            reading.ignored[values.label] = "you asked to skip it"
            continue
        match = best_match(values, candidates, formulation)
        if meanings is None and values.label not in stated and not match.agrees:
            unknown.append(values)
        else:
            guessed[values.label] = candidates
            reading.compared.append(match)
    _tell_copies_apart(reading.compared, guessed, formulation)
    for values in unknown:
        if not any(c.meaning.is_chance for c in reading.compared) and _could_be_a_chance(values):
            chances = [meaning for meaning in name_reader.of_unnamed() if meaning.is_chance]
            reading.compared.append(best_match(values, Candidates(chances), formulation))
        else:
            about_values = reading.other_meaning(values) or "its values match no figure of ours"
            reading.ignored[values.label] = f"its name is not known, and {about_values}"
    return reading


def function_name(function: object) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", ""))


def _tell_copies_apart(compared: list[Comparison], guessed: Mapping[str, Candidates], formulation: Formulation) -> None:
    """A list of constraints with the cost in it twice, and no weight, has a wrong weight."""
    for k, comparison in enumerate(compared):
        taken = {other.meaning.figure for other in compared}
        earlier = [other.meaning for other in compared[:k]]
        others = [
            m for m in guessed[comparison.label].meanings if m.figure not in taken and m.form == comparison.meaning.form
        ]
        others = [meaning for meaning in others if not meaning.is_chance]
        if comparison.meaning in earlier and not comparison.meaning.is_chance and others:
            compared[k] = best_match(replace(comparison, penalty=None), Candidates(others), formulation)


def _could_be_a_chance(values: Comparison) -> bool:
    if set(names.words_in(values.label)) & names.BOOKKEEPING:
        return False
    within = values.theirs[values.figures.feasible] if values.figures.feasible.any() else values.theirs
    return bool((np.abs(within) <= 1).mean() > 0.5 and (within.real % 1 != 0).any())


def _stated_text(stated: Stated) -> str:
    return SKIP if stated is None else (f"{PENALISED} " if stated.may_be_penalised else "") + stated.meanings[0].text


def _threshold_hint(comparison: Comparison) -> str | None:
    """For a use that is right above some availability and worse below it, as a least-cost objective is.

    Only designs within the other limits count, since a penalty for those may be there too.
    """
    meaning, figures = comparison.meaning, comparison.figures
    if meaning.is_chance or meaning.is_constraint:
        return None
    others = [figures.meets[name] for name in comparison.instance.limits if name != meaning.figure]
    within = replace(comparison.take(np.all([np.isfinite(comparison.expected), *others], axis=0)), penalty=None)
    availability, is_right = within.figures.values[TARGET], within.excess <= 1
    is_worse = meaning.better * (within.theirs.real - within.expected) < 0
    if min(is_right.sum(), (~is_right).sum()) < _FEWEST_EACH_SIDE or not (is_right | is_worse).all():
        return None
    below, above = availability[~is_right].max(), availability[is_right].min()
    if below >= above - 1e-9:  # they are shown to ten digits
        return None
    return (
        f"it is right at all {is_right.sum():,} designs with an availability of {above:.10g} or more, and worse at all "
        f"{(~is_right).sum():,} with {below:.10g} or less; if its target lies between them, give that with --target"
    )


def _option(flag: str, entries: Sequence[str]) -> str:
    """With = after the flag, which lets a value start with a minus sign."""
    return f"--{flag}={shlex.quote(', '.join(entries))}" if entries else ""
