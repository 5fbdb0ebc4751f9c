"""What a claim file says, before anything is judged."""

from __future__ import annotations

from dataclasses import dataclass, replace

from arap_verify.files.printed import Printed
from arap_verify.files.tables.directions import column_flag


@dataclass(frozen=True, slots=True)
class PrintedDesign:
    """A design as it was printed, with one entry for each subsystem in the instance's order.

    No value has been held against any bound, so a count may be 0 or 2.4, and types may be mixed where they may not be.

    Attributes:
        counts: The number of components, of all types together.
        failure_rates: λ, or None. Where the failure rate is free, this or the reliability is given, never both.
        reliabilities: r = exp(−λt), or None. A repairable component has none.
        repair_rates: μ, or None. It is given wherever the repair rate is free.
        components: How many there are of each type, in the catalogue's order. A list is longer than its catalogue if a
            type was printed that doesn't exist. None means that each subsystem has one type.
        spares: How many components wait in standby. None means that none does.
    """

    counts: tuple[Printed, ...]
    failure_rates: tuple[Printed | None, ...]
    reliabilities: tuple[Printed | None, ...]
    repair_rates: tuple[Printed | None, ...]
    components: tuple[tuple[Printed, ...], ...] | None = None
    spares: tuple[Printed, ...] | None = None


@dataclass(frozen=True, slots=True)
class ResourceFigure:
    """A printed limit, total or slack of one resource.

    Attributes:
        heading: As printed, such as ``Slack (g2)``.
        resources: The resource's name. Papers number their constraints in any order, so for ``g2`` this lists every
            resource that it may be.
        value: The number, with its sign as printed.
    """

    heading: str
    resources: tuple[str, ...]
    value: Printed


@dataclass(frozen=True, slots=True)
class Comparison:
    """Two printed availabilities that an improvement may compare: ``new`` improves on ``old``."""

    new_label: str
    new: Printed
    old_label: str
    old: Printed


@dataclass(frozen=True, slots=True)
class Improvement:
    """A printed improvement of one availability on another. It holds if any reading, formula and comparison agree.

    Attributes:
        heading: As printed, such as ``MPI (%)``.
        readings: The number as a fraction, so that 2.5% is 0.025. There are two if no percent sign says which it is.
        formulas: ``mpi`` is (new − old)/(1 − old), ``relative`` is (new − old)/old, and ``difference`` is new − old.
        comparisons: What it may refer to, the likeliest first. Empty if the table has nothing to compare with.
    """

    heading: str
    readings: tuple[Printed, ...]
    formulas: tuple[str, ...]
    comparisons: tuple[Comparison, ...]


@dataclass(frozen=True, slots=True)
class Doubt:
    """Something that the file leaves open, and that would make a verdict a guess. The claim is then undecided.

    Attributes:
        message: What is open, with the flag that settles it.
        reach: What it holds back: any ``verdict``, any ``refutation``, or one that rests on printed ``amounts``.
        resource: The resource of those amounts.
    """

    message: str
    reach: str = "verdict"
    resource: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Claim:
    """A design, a claimed availability, statistics over runs, or several of these.

    Attributes:
        label: Its name in reports.
        place: Where in the file it stands, as in ``line 7``.
        budget: The limit on cost, or on the first resource if none is named cost. It is 0 or more.
        claimed: The availability. One that was printed as an unavailability U is 1 − U here.
        runs: How many runs the statistics are of, a whole number from 1 up.
        best, worst, median, mean, sd: Statistics over the runs. ``Max`` is the best availability and ``Min`` the worst.
        design: The design, if one was printed.
        limits: Limits on the other resources, which replace the instance's.
        totals: What the design is said to use.
        slacks: What it is said to leave of each limit.
        improvements: Percentages such as the maximum possible improvement (MPI).
        target: The availability to be reached. With it, the claim is about the least use of a resource.
        statistics_of: The resource that the statistics are of, whose best is its least. None means availability.
            With a target and no statistics, it is the resource that was made least, unless that is the budget's.
        alternatives: Other readings of figures whose unit is in doubt, each as pairs of a field and its value.
        titled_limits: The resources whose limits stand in a title or a note. Over a front, that is only its end.
        doubts: Why it may be about another problem, or in other units than the instance's.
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
    limits: tuple[ResourceFigure, ...] = ()
    totals: tuple[ResourceFigure, ...] = ()
    slacks: tuple[ResourceFigure, ...] = ()
    improvements: tuple[Improvement, ...] = ()
    target: Printed | None = None
    statistics_of: str | None = None
    alternatives: tuple[tuple[tuple[str, Printed], ...], ...] = ()
    titled_limits: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    def readings(self) -> list[Claim]:
        """The claim under each reading of its units, the likeliest first. Only what fails under all is refuted."""
        if not self.alternatives:
            return [self]
        changes = [{}, *map(dict, self.alternatives)]
        return [replace(self, alternatives=(), **changed) for changed in changes]  # type: ignore[arg-type]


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


@dataclass(frozen=True, slots=True, kw_only=True)
class Skipped:
    """A column, row or key that was not read. ``str()`` says so, with the fix.

    Attributes:
        heading: As printed. ``--column`` takes it.
        place: Where it stands, as in ``line 1, column 2``.
        suspect: One of its numbers that could be an availability, as printed. None means that it is harmless: it holds
            no such number, or it is a time, a seed or the like, or the user asked to skip it.
        can_be_named: Whether ``--column`` can have it read. A title or a total can only be skipped.
        meaning: What it most likely holds, as ``--column`` takes it.
        skip_flag: The flag that skips it, if it is a title, and so goes by its line.
    """

    heading: str
    place: str
    suspect: str | None = None
    can_be_named: bool = True
    meaning: str = "claimed"
    skip_flag: str = ""

    @property
    def could_be_availability(self) -> bool:
        return self.suspect is not None

    def __str__(self) -> str:
        if self.suspect is None:
            return f"{self.place}: {self.heading!r} was not read"
        skip = self.skip_flag or column_flag(self.heading, "skip")
        fixes = f"put it under a heading to have it judged, or add {skip}"
        if self.can_be_named:
            fixes = f"add {column_flag(self.heading, self.meaning)} to have it judged as that, or {skip}"
        return f"{self.place}: {self.heading!r} was not read, and its {self.suspect} could be an availability; {fixes}"
