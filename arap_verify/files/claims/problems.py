"""Whether some rows are about the instance, by the name that they stand under. Papers list several benchmarks."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from arap_verify.errors import shown
from arap_verify.files.bundled import bundled_models
from arap_verify.files.claims.claim import Claim, Doubt, Unreadable
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag
from arap_verify.problem.instance import Instance

# The field's standard benchmarks, as papers call them. Authors' names are left out, since they label methods too.
_BENCHMARK = re.compile(
    r"\b(?:(?P<series_parallel>series ?parallel|parallel ?series)|(?P<series>(?<!time )series(?! of\b))"
    r"|(?P<bridge>bridge|complex(?= system| network|$))|(?P<overspeed>over ?speed|gas turbine)"
    r"|(?P<pharmaceutical>pharmaceutical)|(?P<life_support>life support|space capsule)|(?P<large>large scale))\b"
)
_SHAPES = {"series", "series_parallel", "large"}  # which describe many a system besides their benchmark
_KIND = r"(?:problem|prob|example|ex|case|study|benchmark|instance|system|network|plant|test)"
_NUMBERED = re.compile(rf"\b(?:{_KIND} ?(?:no )?(?:[0-9]+|[ivx]+|[a-h]$)|p[0-9]+)\b")
_ENDS_AS_A_NAME = re.compile(r"(?:\w+ ){1,4}(?:system|problem|network|plant|benchmark)")
_PADDING = re.compile(rf"\b(?:{_KIND}|the|complex|protection|rrap|rap|of|for|a)\b")
MOST_COMPARED = 500  # claims; a longer file is a program's log, and not a paper's table
_FAR_APART = 2  # a ratio of unavailabilities, by choice: tuning one method seldom halves its own
LONGEST_NAME = 8  # words of a problem's name that are looked for at the start of a pasted label
_LONGEST = 400  # characters of a text that are searched


class Standing(Enum):
    """How sure it is that some rows are of the instance, the surest first."""

    OWN = auto()
    LIKELY = auto()  # good enough to let a claim stand, but not to refute it
    UNSURE = auto()
    OTHER = auto()


class Attribution(NamedTuple):
    """Whose the rows under ``name`` are. ``heading`` is what ``--column HEADING=only NAME`` takes to settle it."""

    standing: Standing
    name: str
    heading: str = "problem"

    @property
    def flag(self) -> str:
        return column_flag(self.heading, f"only {self.name.partition('=')[0][:_LONGEST]}")

    def doubt(self, instance: Instance) -> Doubt:
        if not self.name:
            return Doubt("others name their problem, and it names none; give it that name too")
        message = f"it goes with {shown(self.name)}, which may be another problem than {shown(instance.name)}"
        reach = "refutation" if self.standing is Standing.LIKELY else "verdict"
        return Doubt(f"{message}; if it is the same, add {self.flag}", reach)


class Problems:
    """Knows the names of one instance, and those of the benchmarks that it is not."""

    def __init__(self, instance: Instance) -> None:
        self._name = _words(instance.name)
        self._bare_name = "" if _NUMBERED.search(self._name) else squash(_unpadded(self._name))
        benchmark = _BENCHMARK.match(self._name)
        self._benchmark = benchmark.lastgroup if benchmark else None
        self._is_bundled = instance.name in bundled_models()

    def is_name(self, text: str) -> bool:
        """Whether it names a known problem and says nothing else, as "P3: Complex (bridge) system" does."""
        words = _words(text)
        is_benchmark = _BENCHMARK.search(words) and not _unpadded(_BENCHMARK.sub("", words)).strip(" 0123456789")
        return bool(is_benchmark) or self._is_exact(text)

    def may_be_name(self, text: str) -> bool:
        """Whether it reads as the name of some problem, known or not: "Example 2", "Hydraulic system"."""
        words = _words(text)
        return bool(self.is_name(text) or _NUMBERED.fullmatch(words) or _ENDS_AS_A_NAME.fullmatch(words))

    def is_numbered(self, text: str) -> bool:
        return _NUMBERED.fullmatch(_words(text)) is not None

    def is_mentioned(self, text: str) -> bool:
        words = _words(text)
        has_name = _BENCHMARK.search(words) or _NUMBERED.search(words)
        return bool(has_name or self.standing(text) or self.may_be_name(text))

    def standing(self, text: str) -> Standing | None:
        """What the text tells by itself, if anything."""
        words = _words(text)
        named = {found.lastgroup for found in _BENCHMARK.finditer(words)}
        if self._is_exact(text):
            return Standing.OWN
        if self._benchmark in named:
            others = named - {self._benchmark} - (set() if self._benchmark in _SHAPES else _SHAPES)
            is_variant = self._is_bundled and "standby" in words and "standby" not in self._name
            return Standing.UNSURE if others or is_variant else Standing.OWN
        if not self._benchmark and f" {self._name} " in f" {words} ":
            return Standing.OWN
        if (named and self._benchmark) or (named - _SHAPES and self._is_bundled):
            return Standing.OTHER
        return None

    def sort(self, texts: Iterable[str], chosen: str = "", *, are_names: bool = False) -> dict[str, Standing]:
        """The standing of texts that are of one rank, such as a file's captions. Empty where they tell nothing.

        ``chosen`` is the one that the user asks for. ``are_names`` tells that each is known to name a problem.
        """
        distinct = list(dict.fromkeys(texts))
        named = {text for text in distinct if are_names or self.is_mentioned(text)}
        if chosen and named:
            own = {text for text in distinct if _words(text) == _words(chosen)}
            own = own or {text for text in distinct if f" {_words(chosen)} " in f" {_words(text)} "}
            return {text: Standing.OWN if text in own else Standing.OTHER for text in distinct}
        found = {text: standing for text in named if (standing := self.standing(text))}
        # "Example 1: best designs" and "Example 1: statistics" are of one problem.
        if not found and len({_identity(text, is_name=are_names) for text in named}) < 2:
            return {}
        own = {text for text, standing in found.items() if standing is Standing.OWN}
        if are_names and len({squash(text) for text in own}) > 1:  # "Bridge (a)" and "Bridge (b)"
            found |= {text: Standing.UNSURE for text in own if not self._is_exact(text)}
        rest = Standing.OTHER if are_names and own else Standing.UNSURE
        return {text: found.get(text, rest) for text in distinct}

    def _is_exact(self, text: str) -> bool:
        words = _words(text)
        return words == self._name or (bool(self._bare_name) and squash(_unpadded(words)) == self._bare_name)


def with_namesakes_doubted(claims: list[Claim | Unreadable], places: Container[str]) -> list[Claim | Unreadable]:
    """One method with two very different results under the same limits was most likely run on two problems.

    Only the claims at ``places`` are compared. One with a design or a total shows by that what it is about.
    """
    namesakes: dict[object, list[tuple[float, int]]] = defaultdict(list)
    for at, claim in enumerate(claims):
        if isinstance(claim, Unreadable) or claim.design or claim.totals or claim.place not in places:
            continue
        leading = next((key for key in ("claimed", "best", "mean") if getattr(claim, key)), None)
        if leading and not claim.target and not claim.statistics_of:
            limits = claim.budget and claim.budget.value, tuple(limit.value.value for limit in claim.limits)
            namesakes[claim.label, leading, limits].append((1 - float(getattr(claim, leading)), at))
    doubted = list(claims)
    for group in namesakes.values():
        (least, lowest), (most, highest) = min(group), max(group)
        for _, at in group if len(group) > 1 and most > _FAR_APART * least > 0 else ():
            message = (
                f"the same label has very different results at {claims[lowest].place} and {claims[highest].place}, "
                "which may be of different problems; add --row LINE=keep for those of this one, and skip the others"
            )
            if isinstance(claim := claims[at], Claim) and not claim.doubts:
                doubted[at] = replace(claim, doubts=(Doubt(message),))
    return doubted


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text[:_LONGEST].casefold()))


def _unpadded(words: str) -> str:
    """What is left of "problem 3 the bridge system" is "bridge"."""
    return _PADDING.sub("", _NUMBERED.sub("", words))


def _identity(text: str, *, is_name: bool) -> str:
    words = _words(text)
    found = None if is_name else _NUMBERED.search(words) or _BENCHMARK.search(words)
    return found[0] if found else words
