"""What one heading of a claim table, or one key of a JSON claim, stands for."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from arap_verify.files.claims.headings.vocabulary import OTHER_END, STATISTICS, UNAVAILABILITY, VARIABLES
from arap_verify.files.spelling import split_unit, squash
from arap_verify.files.tables.units import Unit


class Heading(NamedTuple):
    """What a heading means.

    Attributes:
        key: One of the vocabulary's ``FIGURES`` or ``VARIABLES``, or pair, label, subsystem, problem or skip.
        text: As printed.
        subsystem: From 0. A variable that has none is a vector, or a row with the subsystems across.
        of: As in ``Meaning``. For ``components`` it is a type, and for ``problem`` the one to be read.
        last: Ends the subsystems of a heading such as r1-r3.
        parts: The two halves of a pair such as Mean ± SD. Each of those knows the ``whole``.
        is_told: Whether the user gave its meaning, and ``is_unit_told`` its ``unit`` too.
        factor: Turns its numbers into the instance's unit, once all that is said of them is known.
    """

    key: str
    text: str
    subsystem: int | None = None
    percent: bool = False
    of: str = ""
    last: int | None = None
    parts: tuple[Heading, ...] = ()
    is_told: bool = False
    unit: Unit | None = None
    is_unit_told: bool = False
    factor: Fraction | int = 1
    whole: Heading | None = None

    @property
    def is_of_resource(self) -> bool:
        return self.of not in ("", UNAVAILABILITY)

    @property
    def meaning(self) -> str:
        """In words that ``--column`` takes."""
        if self.parts:
            return " ± ".join(part.meaning for part in self.parts)
        if self.key in ("budget", "slack", "total") and not self.of.startswith("#") and self.of:
            return {"budget": f"{self.of} limit", "slack": f"{self.of} slack", "total": f"total {self.of}"}[self.key]
        if self.of == UNAVAILABILITY:
            return "unavailability" if self.key == "claimed" else f"{self.key} unavailability"
        if self.key in STATISTICS:
            return f"{self.key} {self.of}".strip()
        return self.key if self.subsystem is None else f"{self.key}{self.subsystem + 1}"

    @property
    def is_claiming(self) -> bool:
        """Whether it heads a number, and not a name."""
        return self.key not in ("label", "subsystem", "problem", "skip")

    @property
    def is_extreme(self) -> bool:
        """Whether it is spelt as Min or Max, so that what it is of decides whether it is the best or the worst."""
        return self.key in OTHER_END and re.search("min|max|lowest|highest|least", self.text.lower()) is not None

    @property
    def is_sure(self) -> bool:
        """False for a letter such as A, which may as well be a claim's label."""
        return len(self.text) > 1 or self.text in "nrλμ"

    @property
    def may_be_system(self) -> bool:
        """R and "reliability" may head the system's, and r only the components'."""
        if self.key != "r" or self.subsystem is not None:
            return False
        stem = split_unit(self.text)[0] if self.percent or self.unit else self.text
        word = squash(stem.split()[-1]) if stem else ""
        return stem.endswith("R") or (word == "reliability" and "component" not in stem.lower())

    @property
    def may_be_claimed(self) -> bool:
        return self.key == "claimed" or self.may_be_system

    @property
    def halves(self) -> tuple[Heading, ...]:
        """Its ``parts``, or else itself."""
        return self.parts or (self,)

    @property
    def is_vector(self) -> bool:
        """Whether it heads one value for each of several subsystems or resources."""
        if self.key == "slack":
            return not self.of
        return self.key in VARIABLES and (self.subsystem is None or self.last is not None)
