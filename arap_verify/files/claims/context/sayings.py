"""What a title, a footnote or a remark says that bears on a claim: a unit, a limit, or that figures are of U."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from arap_verify.errors import shown
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import AVAILABILITIES, condition, is_effort, is_tally
from arap_verify.files.tables.statements import Statement, statements_in
from arap_verify.files.tables.units import Unit

_UNAVAILABILITY = re.compile(
    r"unavailab|unreliab|failure probabilit|probabilit\w+ of (?:system )?failure|\b1 ?[-−–] ?(?-i:[AR])", re.IGNORECASE
)
# Text is first put in the words that statements are made of. Otherwise W is a watt, Rs a rupee, and = 1000 a scale.
_REWRITES = [
    (r"(?:\b(?-i:[AR])_?s?|reliability|availability) ?(?:≥|⩾|>=|of at least)", "target ="),
    (r"\b(?-i:t) ?=", "mission time ="),
    (r"\bper cent\b", "%"),
    (r"\b(?-i:R_?s)(?= ?[=(]| in )", "reliability"),
    (r"\b(?-i:C)(?:[_ ]?max)? ?(?:=|≤|⩽|<=)", "cost limit ="),
    (r"\b(?-i:W)(?:[_ ]?max)? ?(?:=|≤|⩽|<=)", "weight limit ="),
    (r"\b(?-i:V)(?:[_ ]?max)? ?(?:=|≤|⩽|<=)", "volume limit ="),
    (r"(?: limit)? ?(?:≤|⩽|<=)", " limit ="),
    (r"([$€£¥₹]) ?([0-9][0-9.,]*) ?(k|m|thousand|million)\b", r"\2 \3 \1"),
    (r"(?:=|(?<=budget):|(?<=limit):) ?(?=[0-9])", " is "),
    (r"(?<=budget|.limit) (?=[0-9])", " is "),
]
# A steady-state GA is an algorithm, so the words must go with availability or with results, or stand alone.
_KINDS_OF_AVAILABILITY = {
    "steady-state": re.compile(
        r"(?:steady\W?state|long\W?(?:run|term)|asymptotic|limiting|stationary)[ _](?:system[ _])?(?:un)?avail"
        r"|steady\W?state(?= ?(?:$|[^\w -])| (?:result|value|design|solution|optim|[AU]\b))"
        r"|\b(?:in|at) (?:the )?steady\W?state|\b[AU][_(]?∞",
        re.IGNORECASE,
    ),
    "point": re.compile(
        r"\b(?:point(?:wise)?|instantaneous|transient|time\W?dependent)[ _](?:system[ _])?(?:un)?avail"
        r"|availability at (?:the )?(?:mission|time|t ?=)|\b(?-i:[AU](?:_?s)?\(t\))",
        re.IGNORECASE,
    ),
}
_SCALING = re.compile(r"×|\bx ?10|multipl|divid|scaled|units? of", re.IGNORECASE)
_STYLES = ("bold", "boldface", "italic", "italics", "parentheses", "brackets", "red", "blue", "grey", "gray")
_LONGEST = 4_000  # characters; the rest of a longer text is no note on a table
# A number that is no power of ten. Labels that differ only in such numbers say the same kind of thing.
_ORDINARY_NUMBER = re.compile(r"(?<![0-9])(?!(?:10*|000)(?![0-9]))[0-9]+")


class Subject(NamedTuple):
    """``kind`` is limit, amount, availability, sd, lambda, mu, target, a condition such as mission_time, or other."""

    kind: str
    resource: str = ""


class Saying(NamedTuple):
    """Some text near a claim. ``undo`` is how the user has it disregarded.

    ``topic`` is what it says that plain statistics are of: unavailability, a resource, or effort such as time.
    ``kinds`` are the kinds of availability that it names.
    It ``is_vague`` if it can't be told which claims it is about, and ``is_pinned`` if it is about one cell or column.
    It ``is_of_row`` if it stands in a column of units.
    """

    text: str
    place: str = ""
    undo: str = ""
    units: tuple[Statement[Subject], ...] = ()
    figures: tuple[Statement[Subject], ...] = ()
    topic: str = ""
    kinds: frozenset[str] = frozenset()
    is_vague: bool = False
    is_pinned: bool = False
    is_of_row: bool = False

    @property
    def matters(self) -> bool:
        return bool(self.units or self.figures or self.topic or self.kinds)

    def __str__(self) -> str:
        return f"{self.place} says {shown(self.text)}"


class ProseReader:
    """Reads text with the headings of one instance as its subjects."""

    def __init__(self, headings: Headings) -> None:
        self._headings = headings
        self._said = lru_cache(maxsize=4096)(self._read)

    def saying(self, text: str, place: str = "", undo: str = "") -> Saying:
        return self._said(text[:_LONGEST])._replace(place=place, undo=undo)

    def matters(self, cell: str) -> bool:
        """Quick over a long column of labels such as "run 17"."""
        return self._said(_ORDINARY_NUMBER.sub("7", cell[:_LONGEST])).matters

    def _read(self, text: str) -> Saying:
        mentioned: set[Subject] = set()

        def subject_of(phrase: str) -> Subject | None:
            if subject := self._subject(phrase):
                mentioned.add(subject)
            return subject

        plain = text
        for pattern, replacement in _REWRITES:
            plain = re.sub(pattern, replacement, plain, flags=re.IGNORECASE)
        units, figures = [], []
        for statement in statements_in(plain, subject_of):
            if statement.figure:
                if statement.subjects[0].kind not in ("availability", "sd", "lambda", "mu", "other"):
                    figures.append(statement)
            elif statement.unit and _is_a_unit(statement, statement.unit, text):
                # In "Failure rates of the best designs (×10⁻³)", words part the unit from its subject.
                specific = {subject for subject in mentioned if subject.kind in ("lambda", "mu", "sd", "other")}
                if not statement.subjects and len(specific) == 1 and statement.unit.kind == "number":
                    is_alone = len(mentioned - {Subject("availability")}) == 1 and not _UNAVAILABILITY.search(text)
                    statement = statement._replace(subjects=tuple(specific) * is_alone)
                units.append(statement)
        return Saying(
            text,
            units=tuple(units),
            figures=tuple(figures),
            topic=_topic(text, mentioned),
            kinds=availability_kinds_in(text),
        )

    def _subject(self, phrase: str) -> Subject | None:
        # As headings, "as" and "at" would be A_s and A(t).
        if (len(phrase) == 1 and phrase not in "CWVRUλμ") or phrase.casefold() in ("as", "at", "us", "a s", "at a"):
            return None
        if kind := condition(phrase):
            return Subject(kind)
        singular = re.sub(r"ies$", "y", phrase).removesuffix("s") if len(phrase) > 3 else phrase
        heading = self._headings.parser.parse(phrase) or self._headings.parser.parse(singular)
        if heading and heading.key == "worst" and heading.is_of_resource and phrase.casefold().startswith("max"):
            return Subject("limit", heading.of)
        if heading and not heading.unit and heading.is_claiming:
            return subject_of(heading)
        return Subject("other") if " " not in phrase and (is_effort(phrase) or is_tally(phrase)) else None


def _topic(text: str, mentioned: set[Subject]) -> str:
    if _UNAVAILABILITY.search(text):
        return "unavailability"
    if re.search(r"availab|reliab|result|limit|\band\b|[;=]", text, re.IGNORECASE):
        return ""
    opening = re.sub(r"^(?:table|tab\.) ?\w+[.:]? ?", "", text, flags=re.IGNORECASE).split()[:2]
    if opening and (is_effort(opening[0]) or is_effort(" ".join(opening))):
        return "effort"
    return min((subject.resource for subject in mentioned if subject.kind == "amount"), default="")


def _is_a_unit(statement: Statement[Subject], unit: Unit, text: str) -> bool:
    """Not "best values in bold", nor the number in "mean and SD (1000 runs)"."""
    if unit.kind == "number" and unit.text[0].isdigit() and not statement.plain:
        return _SCALING.search(text) is not None
    return unit.text.casefold() not in _STYLES


def subject_of(heading: Heading) -> Subject | None:
    """What a column's numbers measure. Counts and types measure nothing."""
    if heading.key in ("budget", "symbol"):
        return Subject("limit", heading.of)
    if heading.key in ("total", "slack") or (heading.key in AVAILABILITIES and heading.is_of_resource):
        return Subject("amount", heading.of)
    if heading.key in ("sd", "lambda", "mu", "target"):
        return Subject(heading.key)
    if heading.key in (*AVAILABILITIES, "r"):
        return Subject("availability")
    return Subject("other") if heading.key == "improvement" else None


@lru_cache(maxsize=4096)
def availability_kinds_in(text: str) -> frozenset[str]:
    return frozenset(kind for kind, words in _KINDS_OF_AVAILABILITY.items() if words.search(text))
