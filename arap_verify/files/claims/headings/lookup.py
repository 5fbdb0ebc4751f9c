"""The headings of one claim file: what each means, by its spelling or by what the user has said of it."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files import spelling
from arap_verify.files.cells import is_blank
from arap_verify.files.claims.cell_kinds import has_scale
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.parser import SEVERAL_NUMBERS, HeadingParser
from arap_verify.files.claims.headings.vocabulary import STATISTICS, UNAVAILABILITY, is_effort
from arap_verify.files.claims.problems import Problems, Standing
from arap_verify.files.spelling import LONGEST_HEADING, Names, squash
from arap_verify.files.tables.directions import Directions, column_flag
from arap_verify.files.tables.statements import mark_on
from arap_verify.problem.instance import Instance

_POSITION = re.compile(r"(?:subsystem|subsys|sub|stage|s|i)?([0-9]{1,9})")
_FOOTNOTE = re.compile(
    r"(?:\^(?![{(]?(?:max|min|avg))[{(]?[a-z0-9*†‡,]{1,3}[})]?"
    r"|[ᵃᵇᶜᵈᵉ*†‡]+|(?:(?<=\))|(?<=MPI)) ?[a-e1-9])(?=\$?(?: ?\(%\))?$)"
)
# Words that are near a heading of ours, and are no slip.
_NO_SLIP = re.compile(r"unavailab.*|unreliab.*|run|rank|seed|cost|country|medium|words?|beta")
_WORDS = "budget claimed runs label availability reliability lambda count failure_rate repair_rate"
_SUGGESTED = (*_WORDS.split(), *STATISTICS)
_MEANINGS = ("skip", "claimed", "n", "r", "design", *_SUGGESTED, "mu", "type", "target", "unavailability")


class Headings:
    """Reads headings against one instance: n3 is its third subsystem's count, and n_pump that of the one so named.

    ``over`` is that of ``read_claims``.
    """

    def __init__(self, instance: Instance, directions: Directions, over: str | None = None) -> None:
        self.instance, self.size, self.directions = instance, instance.size, directions
        self.over = instance.budget_resource(over)
        self.parser = HeadingParser(instance, self.over)
        self.has_catalogue, self.type_names = self.parser.has_catalogue, self.parser.type_names
        self.has_free_reliability = any(model.free[0] for model in instance.models)
        self._names = instance.names
        self._finder = Names(self._names)
        self._index = {name: index for index, name in enumerate(self._names)}
        self._told = {text: self._meant(text, meaning) for text, meaning in directions.columns.items()}
        self._assumed: dict[str, Heading] = {}
        self.problems = Problems(instance)
        self.find = lru_cache(maxsize=4096)(self._find)

    def told(self, text: str) -> Heading | None:
        """What the user says that a heading means."""
        key = self.directions.heading_for(text)
        if (heading := self._told[key] if key else self._assumed.get(text)) is None:
            return None
        if heading.unit or heading.percent:
            return heading._replace(text=text, is_told=True, is_unit_told=heading.unit is not None)
        # The meaning has no unit, so the heading keeps its own.
        _, bracketed = spelling.split_unit(text)
        own = self.parser.parse(text) or (self.parser.parse(f"{heading.text} ({bracketed})") if bracketed else None)
        unit = own.unit if own and own.unit and own.unit.kind != "unknown" else None
        return heading._replace(text=text, percent="%" in text and not unit, is_told=True, unit=unit)

    def assume(self, text: str, meaning: str) -> None:
        """Take a heading as if the user had said so."""
        self._assumed[text] = self._meant(text, meaning)
        self.find.cache_clear()

    def is_assumed(self, text: str) -> bool:
        return text in self._assumed

    def chosen_problem(self) -> str:
        """The NAME of ``--column "problem=only NAME"``, which needs no column of that heading."""
        return heading.of if (heading := self.told("problem")) and heading.key == "problem" else ""

    def sort_problems(self, texts: Iterable[str]) -> dict[str, Standing]:
        listed = list(texts)
        return self.problems.sort(listed, self.chosen_problem()) if any(map(self.problems.is_mentioned, listed)) else {}

    def likely_meaning(self, text: str, number: str) -> str:
        """What to suggest for an unknown heading over ``number``, such as "GA mean" or "Failure prob."."""
        words = [*filter(None, map(self.claiming, re.findall(r"[^\W_]{2,}", text[:LONGEST_HEADING])))]
        key = next((heading.key for heading in words if heading.key in STATISTICS), "claimed")
        is_small = re.search(r"^0?[.,][0-4]|[eE×].*[-−⁻]0?(?!1$)[1-9]", number) is not None
        is_down = is_small or has_scale(text) or any(heading.of == UNAVAILABILITY for heading in words)
        return Heading(key, text, of=UNAVAILABILITY * (is_down and key != "sd")).meaning

    def claiming(self, text: str) -> Heading | None:
        return heading if (heading := self.find(text)) and heading.is_claiming else None

    def require(self, text: str) -> Heading | None:
        """As ``find``, but a heading that can't be passed over as an extra is an error."""
        heading = self.find(text)
        if heading or len(text) > LONGEST_HEADING or is_effort(text):
            return heading
        stem, unit = spelling.split_unit(text)
        if unit and (known := self.claiming(stem)):
            raise InputError(
                f"{shown(unit)} in {shown(text)} is not a unit that is known here; convert the figures and take it "
                f"out, or add {column_flag(text, f'{stem} (×1)')} if it doesn't change what they are as {known.meaning}"
            )
        if squash(stem).rstrip("0123456789") in ("mttf", "mttr"):
            raise InputError(
                f"{shown(text)} is a mean time, and a claim gives rates; write lambda = 1/MTTF, mu = 1/MTTR"
            )
        return None

    def require_in_range(self, heading: Heading) -> None:
        for number in (heading.subsystem, heading.last, *(part.subsystem for part in heading.parts)):
            if number is not None and not 0 <= number < self.size:
                raise InputError(
                    f"{shown(heading.text)} is for subsystem {number + 1}, and the instance has {self.size}, "
                    "numbered from 1 in its own order; check that the claims are about this instance"
                )

    def require_no_slip(self, text: str, present: Iterable[Heading]) -> None:
        """Refuse an unknown heading that looks like a known one which the table lacks."""
        word = squash(spelling.split_unit(text[:LONGEST_HEADING])[0])
        stem = word.rstrip("0123456789")
        if _NO_SLIP.fullmatch(stem) or is_effort(text) or text.startswith("#") or self.find(text):
            return
        alike = [known for known in _SUGGESTED if known[0] == stem[:1] and abs(len(known) - len(stem)) <= 3]
        for known in difflib.get_close_matches(stem, alike, n=1, cutoff=0.75):
            meant = self.find(known := known + word[len(stem) :])
            if meant and all((other.key, other.subsystem) != (meant.key, meant.subsystem) for other in present):
                raise InputError(
                    f"unknown heading {shown(text)}; did you mean {known!r}? "
                    f"Add {column_flag(text, known)} if so, or else {column_flag(text, 'skip')}"
                )

    def names_subsystem(self, text: str) -> bool:
        return self._finder.find(text) is not None or position(text) is not None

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
        numbered = [position(text) for text in texts]
        if set(numbered) == set(range(size)) and all(a in (None, b) for a, b in zip(named, numbered, strict=True)):
            return [index for index in numbered if index is not None]
        raise InputError(
            f"{shown(', '.join(texts))} can't be matched with the instance's subsystems, "
            f"{shown(', '.join(self._names))}; use these names, or the numbers 1 to {size}, each once"
        )

    def _meant(self, text: str, meaning: str) -> Heading:
        first, _, rest = meaning.strip().replace(":", " ", 1).partition(" ")
        if first.lower() == "only" and rest.strip():
            return Heading("problem", text, of=rest.strip())
        if meaning.strip().lower() in ("skip", "ignore"):
            return Heading("skip", text)
        if heading := self.parser.parse(meaning.strip()):
            return heading
        known = dict.fromkeys([*_MEANINGS, *self.instance.resources])
        raise InputError(f"--column {text}={meaning}: {shown(meaning)} is not a meaning; {suggestion(meaning, known)}")

    def _find(self, text: str) -> Heading | None:
        if len(text) > LONGEST_HEADING:
            return None
        if told := self.told(text):
            return told
        if text.startswith("#") or is_blank(text):
            return None
        unmarked_text = text if has_scale(text) and not text.endswith("*") else _FOOTNOTE.sub("", text)
        heading = self.parser.parse(unmarked_text) or self.parser.parse(text) or self.parser.parse(mark_on(text)[0])
        is_timed = is_effort(re.sub(r"\(rank\w*\)", "", text, flags=re.IGNORECASE))  # Mean (s), but not Mean (rank)
        if not heading or (heading.key in STATISTICS and not heading.of and is_timed):
            return None
        return heading._replace(text=text)


def position(text: str) -> int | None:
    """The number, from 0, in 3, S3 or Sub.3. Squashing would run the digits of 1.5 together."""
    text = text[:LONGEST_HEADING].removesuffix(".0")
    number = None if SEVERAL_NUMBERS.search(text) else _POSITION.fullmatch(squash(text))
    return int(number[1]) - 1 if number else None
