"""What each number that a function returns may mean, from its name or from what the user says.

A reading is guessed only where it can't be a slip. Nobody takes a negative number for a probability, so −A is
guessed. 1 − A, or a limit's slack in place of g(x) ≤ 0, is just what a slip gives, so a name has to say it.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from arap_verify.auditing.figures import Target
from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.matching import Candidates
from arap_verify.auditing.user_code.meanings import (
    AT_MOST_ZERO,
    EVERY_LIMIT,
    SLACKS,
    Meaning,
    chance_meanings,
    parse_meaning,
    resource_meanings,
    target_meanings,
)
from arap_verify.errors import InputError, shown, suggestion

SKIP, PENALISED = "skip", "penalised"
Stated = Candidates | None
"""What the user says of one number; None to skip it."""
_TOTALS = ("{}", "{}/limit")
_LIMIT_TESTS = (*AT_MOST_ZERO, "{}<=limit")


@dataclass(frozen=True)
class NameReader:
    """``is_minimised`` tells that the function fills pymoo's ``out``, whose objectives are always minimised."""

    limits: Mapping[str, float]
    function_name: str
    is_minimised: bool = False
    target: Target | None = None

    def meanings(self, keys: Sequence[str], is_alone: bool) -> list[Meaning] | None:
        """For the number that ``keys`` lead to. None if its key says nothing that is known."""
        if keys:
            return self._of_key(keys)
        return (self._of_function() if is_alone else None) or self.of_unnamed()

    def of_unnamed(self) -> list[Meaning]:
        words = set(names.words_in(self.function_name))
        limit_forms = SLACKS if words & names.SLACK else _LIMIT_TESTS
        resources = self._of_every_limit((*_TOTALS, *limit_forms))
        return [*self._objectives(words), *resources, Meaning(EVERY_LIMIT, "feasible")]

    def _of_every_limit(self, forms: Sequence[str]) -> list[Meaning]:
        return resource_meanings(self.limits, forms) + target_meanings(self.target, forms)

    def _objectives(self, words: set[str]) -> list[Meaning]:
        found = []
        if self.target is not None:
            found = resource_meanings({self.target.over: self.limits[self.target.over]}, ("{}", "-{}"))
        found += chance_meanings("availability")
        spelt_out = {word for word in names.UNAVAILABILITY if len(word) > 2}  # a u or q in a longer name says nothing
        if self.is_minimised or words & (names.MINIMISED | spelt_out):
            found += chance_meanings("unavailability")
        return [meaning for meaning in found if meaning.better < 0] if self.is_minimised else found

    def _of_function(self) -> list[Meaning] | None:
        """A function's name says which figure, and leaves the form open. One called cost may be any objective."""
        words = names.telling_words(self.function_name)
        if " ".join(words) in names.AVAILABILITY:
            return chance_meanings("availability") + target_meanings(self.target, _LIMIT_TESTS)
        if " ".join(words) in names.UNAVAILABILITY:
            return chance_meanings("unavailability")
        if words == ["penalty"]:
            return [Meaning(EVERY_LIMIT, "violation"), *self.of_unnamed()]
        if set(words) <= names.OBJECTIVE | {"cost"}:
            return None
        named = self._of_key([self.function_name])
        if named and len(named) == 1 and named[0].figure in self.limits:
            return resource_meanings({named[0].figure: named[0].limit}, (*_TOTALS, *_LIMIT_TESTS))
        return named

    def _of_key(self, keys: Sequence[str]) -> list[Meaning] | None:
        exact = next((name for name in self.limits if name.lower() == keys[-1].lower()), None)
        if exact is None and re.fullmatch(r"[cChH]_?\d+", keys[-1]):  # numbered constraints, and no cost
            keys = [*keys[:-1], "constraint"]
        around = {word for key in keys for word in names.words_in(key)}
        markers = names.CONSTRAINT | names.SLACK | names.NEGATED | names.FEASIBLE | names.VIOLATION | {"percent"}
        words = [word for word in names.telling_words(keys[-1]) if word not in markers]
        spelt = " ".join(words)
        if (resource := exact or names.resource_named(words, self.limits)) is not None:
            # A resource called g1 may come as its total or as g(x).
            forms = _resource_forms(around) + (("{}",) if exact and not words else ())
            return resource_meanings({resource: self.limits[resource]}, forms)
        is_of_target = spelt in names.AVAILABILITY or spelt == "target"
        if is_of_target and (constraints := target_meanings(self.target, _resource_forms(around))):
            return constraints
        for figure, known in (("availability", names.AVAILABILITY), ("unavailability", names.UNAVAILABILITY)):
            if spelt in known:
                form = "-{}" if around & names.NEGATED else "{}"
                return [Meaning(figure, form, factor=100.0 if "percent" in around else 1.0)]
        if words and set(words) <= names.OBJECTIVE:
            objectives = self._objectives(around | set(names.words_in(self.function_name)))
            return objectives + resource_meanings(self.limits, ("{}",))
        if words or not around & (markers - names.NEGATED - {"percent"}):
            return None
        each = self._of_every_limit(_resource_forms(around))
        if around & names.VIOLATION:
            return [Meaning(EVERY_LIMIT, "violation"), *each]
        whole = [Meaning(EVERY_LIMIT, "feasible")]
        return whole + each if around & names.FEASIBLE else each + (whole if around & names.CONSTRAINT else [])


def _resource_forms(around: set[str]) -> tuple[str, ...]:
    if around & names.SLACK:
        return SLACKS
    if around & names.FEASIBLE:
        return ("{}<=limit",)
    if around & names.VIOLATION:
        return (*AT_MOST_ZERO, "{}>limit", "violation({})")
    if around & names.CONSTRAINT:
        return _LIMIT_TESTS
    return ("-{}",) if around & names.NEGATED else ("{}",)


def parse_returns(text: str, limits: Mapping[str, float], target: Target | None = None) -> dict[str | int, Stated]:
    """From ``-availability, cost-limit`` or ``spend=cost, id=skip``: by position, or by label. Raises InputError."""
    stated: dict[str | int, Stated] = {}
    for position, entry in enumerate(text.split(",")):
        *labels, meaning = (part.strip() for part in re.split(r"(?<![<>])=", entry))
        place = "=".join(labels) or position
        if place in stated:
            raise InputError(f"{shown(place)} is given twice; give each value one meaning")
        stated[place] = None if meaning == SKIP else _parse_entry(meaning, limits, target)
    return stated


def _parse_entry(text: str, limits: Mapping[str, float], target: Target | None) -> Candidates:
    first, *rest = text.replace("≤", "<=").replace("≥", ">=").split() or [""]
    is_penalised = first in (PENALISED, "penalized")
    meaning = parse_meaning(" ".join(rest if is_penalised else [first, *rest]), limits, target)
    if is_penalised and meaning.is_verdict:
        raise InputError(f"{shown(text)} has a penalty that can't apply to a yes or no; write {meaning.text}")
    return Candidates([meaning], is_penalised)


def by_label(stated: Mapping[str | int, Stated], labels: Sequence[str], ignored: Sequence[str]) -> dict[str, Stated]:
    """Raises InputError for an entry that stands for nothing that the function returns."""
    found = {}
    for place, meaning in stated.items():
        if isinstance(place, int) and place >= len(labels):
            raise InputError(f"{len(stated)} meanings are given, and the function returns {len(labels)} numbers")
        if isinstance(place, str) and place not in labels and not (place in ignored and meaning is None):
            raise InputError(f"the function returns no number called {shown(place)}; {suggestion(place, labels)}")
        if (label := labels[place] if isinstance(place, int) else place) in found:
            raise InputError(f"{shown(label)} is given twice, by position and by name; give each value one meaning")
        found[label] = meaning
    return found
