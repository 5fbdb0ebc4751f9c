"""What the headings of a claim table, or the keys of a JSON claim, mean."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files import spelling
from arap_verify.files.spelling import LONGEST_HEADING, Names, spellings, squash
from arap_verify.problem.instance import Instance

STATISTICS = ("best", "worst", "median", "mean", "sd")
FIGURES = ("budget", "claimed", "runs", *STATISTICS)
VARIABLES = ("n", "lambda", "r", "mu")
# Where a table has several of these, the first one listed here is the label.
LABELS = ("label", "name", "algorithm", "method", "heuristic", "approach", "solution", "design", "claim", "id")

_VARIABLES = spellings(
    {
        "n": "count counts redundancy redundancies",
        "lambda": "lambdas failure_rate failure_rates",
        "r": "reliability reliabilities",
        "mu": "mus repair_rate repair_rates",
    }
)
_OTHERS = spellings(
    {
        "label": " ".join(LABELS),
        "subsystem": "sub stage i",
        "budget": "cost_limit limits.cost max_cost",
        "claimed": "availability system_availability system_reliability A A_s R_s R_sys f(r,n)",
        "runs": "number_of_runs no._of_runs n_runs",
        "best": "",
        "worst": "",
        "median": "",
        "mean": "average avg",
        "sd": "std stdev std_dev standard_deviation sigma",
    }
)
_OF_AVAILABILITY = re.compile(
    r"(claimed|best|worst|median|mean|average|sd|std)(?:of)?(?:availability|reliability|value|a)"
)
# No plural is numbered: lambda_S8 names a subsystem.
_NUMBERED = re.compile(r"([a-z]+)(?<!s)([0-9]{1,9})")
_SEVERAL_NUMBERS = re.compile(r"[0-9][^0-9]+[0-9]")
_POSITION = re.compile(r"(?:subsystem|subsys|sub|stage|s|i)?([0-9]{1,9})")
_GAPS = re.compile(r"[ _.:(\[]")
# Words that are near a heading of ours, and are no slip.
_UNREAD = re.compile(r"unavailab.*|unreliab.*|run|rank|seed|cost|country|medium|words?|mpi")
_SUGGESTED = (*FIGURES, "label", "availability", "reliability", "lambda", "count", "failure_rate", "repair_rate")


class Heading(NamedTuple):
    """``subsystem`` counts from 0. A variable that has none is a vector, or a row with the subsystems across."""

    key: str
    text: str
    subsystem: int | None = None
    percent: bool = False

    @property
    def is_claiming(self) -> bool:
        """Whether it heads a number, and not a name."""
        return self.key not in ("label", "subsystem")


class Headings:
    """Reads headings against one instance: n3 is its third subsystem's count, and n_pump that of the one so named."""

    def __init__(self, instance: Instance) -> None:
        self.size = instance.size
        self._names = instance.names
        self._finder = Names(self._names)
        self._index = {name: index for index, name in enumerate(self._names)}
        self.find = lru_cache(maxsize=4096)(self._find)

    def claiming(self, text: str) -> Heading | None:
        return heading if (heading := self.find(text)) and heading.is_claiming else None

    def require(self, text: str) -> Heading | None:
        """As ``find``, but a heading that can't be passed over as an extra is an error."""
        if (heading := self.find(text)) and heading.subsystem is not None and not 0 <= heading.subsystem < self.size:
            raise InputError(
                f"{shown(text)} is for subsystem {heading.subsystem + 1}, and the instance has {self.size}, "
                "numbered from 1 in its own order; check that the claims are about this instance"
            )
        if heading or len(text) > LONGEST_HEADING:
            return heading
        stem, unit = spelling.split_unit(text)
        if spelling.is_scaled(text) and self.find(spelling.unscaled(text)):
            raise spelling.scale_error(text)
        if unit and (heading := self.find(stem)) and heading.key != "label":
            raise InputError(f"{shown(unit)} in {shown(text)} is not a unit that is known here; take it out")
        if squash(stem).rstrip("0123456789") in ("mttf", "mttr"):
            raise InputError(
                f"{shown(text)} is a mean time, and a claim gives rates; write lambda = 1/MTTF, mu = 1/MTTR"
            )
        return None

    def require_no_slip(self, text: str, present: Iterable[Heading]) -> None:
        """Refuse an unknown heading that looks like a known one which the table lacks."""
        word = squash(spelling.split_unit(text[:LONGEST_HEADING])[0])
        stem = word.rstrip("0123456789")
        if _UNREAD.fullmatch(stem) or text.startswith("#") or self.find(text):
            return
        alike = [known for known in _SUGGESTED if known[0] == stem[:1] and abs(len(known) - len(stem)) <= 3]
        for known in difflib.get_close_matches(stem, alike, n=1, cutoff=0.75):
            meant = self.find(known := known + word[len(stem) :])
            if meant and all((other.key, other.subsystem) != (meant.key, meant.subsystem) for other in present):
                raise InputError(
                    f"unknown heading {shown(text)}; did you mean {known!r}? (To have it skipped, start it with #.)"
                )

    def names_subsystem(self, text: str) -> bool:
        return self._finder.find(text) is not None or _position(text) is not None

    def subsystems(self, texts: Sequence[str]) -> list[int]:
        """The subsystems that a header lists: all by their names, or all by their numbers, as in Sub.1."""
        size = self.size
        if len(texts) != size:
            raise InputError(
                f"{len(texts)} subsystems are listed, and the instance has {size}; "
                "list each once, and check that the claims are about this instance"
            )
        named = [None if (name := self._finder.find(text)) is None else self._index[name] for text in texts]
        if None not in named and len(set(named)) == size:
            return [index for index in named if index is not None]
        numbered = [_position(text) for text in texts]
        if set(numbered) == set(range(size)) and all(a in (None, b) for a, b in zip(named, numbered, strict=True)):
            return [index for index in numbered if index is not None]
        raise InputError(
            f"{shown(', '.join(texts))} can't be matched with the instance's subsystems, "
            f"{shown(', '.join(self._names))}; use these names, or the numbers 1 to {size}, each once"
        )

    def _find(self, text: str) -> Heading | None:
        if len(text) > LONGEST_HEADING or text.startswith("#"):
            return None
        if heading := self._plain(text, text):
            return heading._replace(percent="%" in text)
        stem, unit = spelling.split_unit(text)
        if unit and (heading := self._plain(stem, text)):
            symbol = self._plain(unit, text)
            of_availability = heading.key in FIGURES and symbol is not None and symbol.key == "claimed"
            if spelling.is_unit(unit) or symbol == heading or of_availability or squash(unit) == "c":
                return heading._replace(percent="%" in text)
        return None

    def _plain(self, stem: str, text: str) -> Heading | None:
        word = squash(stem)
        if statistic := _OF_AVAILABILITY.fullmatch(word):
            word = statistic[1]
        if key := _OTHERS.get(word) or _variable(word):
            return Heading(key, text)
        if spelling.is_scaled(stem):
            return None
        if (numbered := _numbered(_NUMBERED, stem)) and (key := _VARIABLES.get(numbered[1])):
            return Heading(key, text, int(numbered[2]) - 1)
        for gap in _GAPS.finditer(stem):
            left, right = stem[: gap.start()], stem[gap.end() :].strip("{})]")
            for variable, name in ((left, right), (right, left)):
                if (key := _variable(squash(variable))) and (found := self._finder.find(name)) is not None:
                    return Heading(key, text, self._index[found])
        return None


def _variable(word: str) -> str | None:
    return _VARIABLES.get(word) or _VARIABLES.get(word.removesuffix("i"))


def _numbered(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    """Squashing would run the digits of 1.5 together."""
    return None if _SEVERAL_NUMBERS.search(text) else pattern.fullmatch(squash(text))


def _position(text: str) -> int | None:
    return int(number[1]) - 1 if (number := _numbered(_POSITION, text[:LONGEST_HEADING].removesuffix(".0"))) else None
