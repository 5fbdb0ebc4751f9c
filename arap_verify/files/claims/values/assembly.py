"""From the records of a table to its claims. A cell may hold two figures, as 0.93 ± 0.01 does."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import BLANKS, is_blank, unmarked
from arap_verify.files.claims.claim import Claim, Unreadable
from arap_verify.files.claims.context.conditions import doubts_of_kind, stated_conditions
from arap_verify.files.claims.context.conversion import UnitConverter
from arap_verify.files.claims.context.sayings import ProseReader
from arap_verify.files.claims.context.surroundings import Surroundings
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import AVAILABILITIES, VARIABLES
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.records import Entry, Fault, Record
from arap_verify.files.claims.values.designs import DesignReader
from arap_verify.files.claims.values.figures import Figures
from arap_verify.files.numbers import Notation, is_number, split_vector
from arap_verify.files.printed import Printed

_BLANKS = BLANKS | {"NR", "N.R.", "n.r.", "N/R"}  # not reported
_VARIABLES = frozenset(VARIABLES)
_LEAST_LIKELY = 0.1  # no benchmark's optimum is below 0.4
_FAR = 100  # a front spans less than this, and a slip of unit is 1,000 as a rule
_LONGEST = 2_000  # characters of a cell that are searched for two figures
_SIGN = r"±|\+/-|\\pm|\+-"
_HALVES = re.compile(
    rf"(.+?)(?:{_SIGN}|/|(?<=[0-9]) ?[-–~] ?(?=0[.,]))(.+)|([^()\[\]]+)[(\[](.+)[)\]]|[(\[](.+)[)\]][ ,;]*([(\[].+)"
)
# What may follow a figure whose heading says nothing of it: a spread, a rank, or the sign of a statistical test.
_EXTRA = re.compile(rf"(.+?)(?:({_SIGN}).+|\((?:[0-9]{{1,2}}|[-−+=≈~]|0?\.[0-4][0-9]*|[.0-9]+[eE][-−][0-9]+)\)|[+≈↑↓])")
_TEST_OR_RANK = re.compile(rf"((?:{_SIGN}|\().*?[0-9)%]) ?(?:[(\[](?:[0-9]{{1,2}}|[-−–+=≈~])[)\]]|[-−–+=≈↑↓])$")


class Assembler:
    """Holds what every claim about one instance needs."""

    def __init__(self, headings: Headings, omissions: Omissions, target: Printed | None = None) -> None:
        self._headings, self._omissions, self._note, self._target = headings, omissions, omissions.note, target
        self._designs = DesignReader(headings.instance)
        self._units, self._prose = UnitConverter(headings, omissions), ProseReader(headings)

    def claim(
        self, record: Record, notation: Notation, default_label: str, surroundings: Surroundings | None = None
    ) -> Claim | Unreadable:
        """An Unreadable names every fault of the record, and all that its design lacks."""
        faults: list[Fault] = []
        doubts = list(record.doubts)
        sayings = [self._prose.saying(text, "its own row", "take it out") for text in record.remarks]
        sayings = [saying for saying in sayings if saying.matters]
        sayings += surroundings.about_claim(record) if surroundings else []
        variables, others, blanks = self._sorted(record.entries, faults)
        stated = stated_conditions(sayings, others, self._headings, self._omissions, doubts) if sayings else []
        doubts += doubts_of_kind(sayings, others, self._headings.instance)

        has_pinned = any(saying.is_pinned for saying in sayings)

        def converted(entries: list[Entry]) -> Iterator[Entry]:
            for entry in entries:
                about = sayings
                if has_pinned and surroundings:
                    pinned = surroundings.pinned_to(record, entry)
                    about = [saying for saying in sayings if not saying.is_pinned or saying in pinned]
                try:
                    yield self._units.converted(entry, about, doubts)
                except InputError as error:
                    faults.append(Fault(str(error), entry))

        figures = Figures(self._headings.instance, self._headings.over, notation, self._note)
        for entry in converted(others + stated):
            try:
                figures.add(entry.heading, entry.value)
            except InputError as error:
                faults.append(Fault(str(error), entry))
        design = self._designs.read(list(converted(variables)), blanks, notation) if variables else None
        if isinstance(design, list):
            return record.faulty(faults + design)
        if not faults and design is None and not figures.claims_something:
            cell = next((entry for entry in record.entries if entry.heading.key not in ("budget", "runs")), None)
            faults.append(Fault("nothing is claimed here; give a design, claimed, or statistics such as best", cell))
        if faults:
            return record.faulty(faults)
        fields = figures.fields(design is not None, self._target)
        if resource := fields["statistics_of"]:  # which is what a title on a resource left open
            doubts = [doubt for doubt in doubts if (doubt.reach, doubt.resource) != ("refutation", resource)]
        claim = Claim(
            label=record.label or default_label,
            place=record.locate(record.line, None),
            design=design,
            titled_limits=tuple(heading.of for heading, *_ in stated if heading.of),
            doubts=tuple(dict.fromkeys(doubts)),
            **fields,
        )
        if claim.budget is None and any(each.key == "budget" and line and not cell for each, cell, line, _ in blanks):
            self._note("a claim with an empty budget is judged at the instance's, not at the one above it")
        self._warn_of(claim)
        return claim

    def _warn_of(self, claim: Claim) -> None:
        """What no author would mean."""
        values = [claim.claimed] if claim.statistics_of else [claim.claimed, claim.best, claim.mean]
        if any(value and 0 < value.value < _LEAST_LIKELY for value in values):
            self._omissions.warn(
                f"an availability below {_LEAST_LIKELY} is most likely an unavailability; if so, say it, "
                'as in --column "Best=best unavailability"'
            )
        instance = self._headings.instance
        amounts = [(figure.resources[0], figure.value) for figure in (*claim.limits, *claim.totals)]
        amounts += [(instance.budget_resource(), claim.budget)] if claim.budget else []
        for resource, amount in amounts:
            limit = instance.limits[resource]
            if amount.value and limit and not 1 / _FAR < float(amount) / limit < _FAR:
                self._omissions.warn(f"a {resource} is over {_FAR} times from the instance's limit; check its unit")

    def _sorted(self, entries: list[Entry], faults: list[Fault]) -> tuple[list[Entry], list[Entry], list[Entry]]:
        """The design's variables, the figures, and the empty cells."""
        variables: list[Entry] = []
        figures: list[Entry] = []
        blanks: list[Entry] = []
        has_r = False
        for whole in entries:
            heading, value = whole.heading, whole.value
            if isinstance(value, str) and value in _BLANKS:
                blanks.append(whole)
            elif heading.key in _VARIABLES and (heading.subsystem is not None or heading.key != "r"):
                variables.append(whole)
            else:
                has_r = has_r or heading.key in ("r", "pair")
                try:
                    for entry in _halves_of(whole, self._headings.size, self._note):
                        (variables if entry.heading.key in _VARIABLES else figures).append(entry)
                except InputError as error:
                    faults.append(Fault(str(error), whole))
        if has_r and (systems := self._system_reliabilities(variables)):
            variables = [entry for entry in variables if entry not in systems]
            figures += [entry.read_as("claimed") for entry in systems]
        return variables, figures, blanks

    def _system_reliabilities(self, variables: list[Entry]) -> list[Entry]:
        """Papers on reliability head both the system's value and the components' vector with R."""
        headed = [entry for entry in variables if entry.heading.key == "r" and entry.heading.subsystem is None]
        pieces = Counter(entry.heading for entry in headed)
        single = [entry for entry in headed if pieces[entry.heading] == 1 and _is_one_number(entry.value)]
        has_rates = any(entry.heading.key == "r" and entry not in single for entry in variables)
        if len(variables) > len(headed) and self._designs.has_one_r() and not has_rates:
            return sorted(single, key=lambda entry: entry.heading.text != "r")[1:]
        return single


def _is_one_number(value: object) -> bool:
    return isinstance(value, str) and [*map(is_number, split_vector(value, (1,)))] == [True]


def _halves_of(entry: Entry, size: int, note: Callable[[str], None]) -> Iterator[Entry]:
    """The entry itself, or one for each half of it. ``size`` is the number of subsystems."""
    heading, value, line, index = entry
    if not isinstance(value, str) or len(value) > _LONGEST or (not heading.parts and value.replace(".", "").isdigit()):
        yield entry
    elif heading.parts:
        is_design = heading.parts[0].key in VARIABLES
        halves = _parted(value if is_design else _TEST_OR_RANK.sub(r"\1", value), is_design, size)
        for part, half in zip(heading.parts, halves, strict=False):
            if part.key == "skip":
                note(f"{shown(part.text)} in {shown(heading.text)} was not read")
            elif not is_blank(half):
                subsystem = part.subsystem if heading.subsystem is None else heading.subsystem
                own = part._replace(text=heading.text, subsystem=subsystem, percent=heading.percent and part.key != "n")
                if part.key != "n":
                    own = own._replace(unit=heading.unit, is_unit_told=heading.is_unit_told, whole=heading)
                yield Entry(own, unmarked(half), line, index)
    elif (heading.key in AVAILABILITIES or heading.may_be_system) and (extra := _EXTRA.fullmatch(value)):
        first = unmarked(extra[1].strip(" _"))
        if not is_number(first):
            yield entry
            return
        # A spread with no name may be an SD, a standard error or a confidence interval.
        note(f"what follows the number under {shown(heading.text)} was not read; for an SD, head it Mean ± SD")
        is_mean = extra[2] and heading.key in ("claimed", "r")
        yield Entry(heading._replace(key="mean") if is_mean else heading, first, line, index)
    else:
        yield entry


def _parted(value: str, is_design: bool, size: int) -> list[str]:
    if is_number(value) and not is_design:
        return [value]
    found = _HALVES.fullmatch(value)
    halves = [half.strip(" _") for half in found.groups() if half] if found else []
    if len(halves) != 2:
        items = split_vector(value, (2, 2 * size) if is_design else (2,))
        halves = [" ".join(items[: len(items) // 2]), " ".join(items[len(items) // 2 :])]
    if not all(halves):
        raise InputError(f"{shown(value)} is not two values, as its heading says; write them as in 0.93 ± 0.01")
    return halves
