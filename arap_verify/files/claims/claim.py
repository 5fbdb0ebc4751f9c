"""What a claim file says, before anything is judged."""

from __future__ import annotations

from dataclasses import dataclass

from arap_verify.files.printed import Printed


@dataclass(frozen=True, slots=True)
class PrintedDesign:
    """One entry for each subsystem, in the instance's order. No value has been held against any bound.

    Exactly one of ``failure_rates[i]`` and ``reliabilities[i]`` is given, and it is the rate where subsystem i is
    repairable. ``repair_rates[i]`` is given exactly where subsystem i is repairable.
    """

    counts: tuple[Printed, ...]
    failure_rates: tuple[Printed | None, ...]
    reliabilities: tuple[Printed | None, ...]
    repair_rates: tuple[Printed | None, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Claim:
    """A design, a claimed availability, statistics of the availability over runs, or several of these.

    ``place`` says where in the file it stands, as in ``line 7``. ``budget`` is 0 or more, and ``runs`` is a whole
    number from 1 up; every other number may be anything finite.
    """

    label: str
    place: str
    budget: Printed | None = None
    claimed: Printed | None = None
    runs: Printed | None = None
    best: Printed | None = None
    worst: Printed | None = None
    median: Printed | None = None
    mean: Printed | None = None
    sd: Printed | None = None
    design: PrintedDesign | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Unreadable:
    """A claim that can't be read. ``str()`` gives the place and the message.

    ``line`` and ``column`` count from 1 (in a workbook they are the cell's row and column), and are None in JSON.
    ``field`` is the heading or key of the faulty value, and ``place`` says all three in words.
    """

    label: str | None
    place: str
    message: str
    line: int | None = None
    column: int | None = None
    field: str | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"
