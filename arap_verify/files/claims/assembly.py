"""From the records of a table to its claims."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from arap_verify.errors import InputError
from arap_verify.files.cells import BLANKS
from arap_verify.files.claims.claim import Claim, Unreadable
from arap_verify.files.claims.designs import DesignReader
from arap_verify.files.claims.figures import Figures
from arap_verify.files.claims.headings import Headings
from arap_verify.files.claims.measures import Measures
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.pairs import halves_of
from arap_verify.files.claims.prose import ProseReader, stated_conditions
from arap_verify.files.claims.records import Entry, Fault, Record
from arap_verify.files.claims.surroundings import Surroundings
from arap_verify.files.claims.vocabulary import VARIABLES
from arap_verify.files.numbers import Notation, is_number, split_vector
from arap_verify.files.printed import Printed

_BLANKS = BLANKS | {"NR", "N.R.", "n.r.", "N/R"}  # not reported
_VARIABLES = frozenset(VARIABLES)
_LEAST_LIKELY = 0.1  # no benchmark's optimum is below 0.4
_FAR = 100  # a front spans less than this, and a slip of unit is 1,000 as a rule


class Assembler:
    """Holds what every claim about one instance needs."""

    def __init__(self, headings: Headings, omissions: Omissions, target: Printed | None = None) -> None:
        self._headings, self._omissions, self._note, self._target = headings, omissions, omissions.note, target
        self._designs = DesignReader(headings.instance)
        self._measures, self._prose = Measures(headings, omissions), ProseReader(headings)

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

        def measured(entries: list[Entry]) -> Iterator[Entry]:
            for entry in entries:
                pinned = surroundings.pinned_to(record, entry) if surroundings and sayings else ()
                about = [saying for saying in sayings if not saying.is_pinned or saying in pinned]
                try:
                    yield *self._measures.measured(entry[0], entry[1], about, doubts), entry[2], entry[3]
                except InputError as error:
                    faults.append(Fault(str(error), entry))

        figures = Figures(self._headings.instance, self._headings.over, notation, self._note)
        for entry in measured(others + stated):
            try:
                figures.add(entry[0], entry[1])
            except InputError as error:
                faults.append(Fault(str(error), entry))
        design = self._designs.read(list(measured(variables)), blanks, notation) if variables else None
        if isinstance(design, list):
            return record.faulty(faults + design)
        if not faults and design is None and not figures.claims_something:
            cell = next((entry for entry in record.entries if entry[0].key not in ("budget", "runs")), None)
            faults.append(Fault("nothing is claimed here; give a design, claimed, or statistics such as best", cell))
        if faults:
            return record.faulty(faults)
        fields = figures.fields(design is not None, self._target)
        if fields["statistics_of"]:  # which is what a title on a resource left open
            doubts = [
                doubt for doubt in doubts if (doubt.reach, doubt.resource) != ("refutation", fields["statistics_of"])
            ]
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
            heading, value = whole[0], whole[1]
            if isinstance(value, str) and value in _BLANKS:
                blanks.append(whole)
            elif heading.key in _VARIABLES and (heading.subsystem is not None or heading.key != "r"):
                variables.append(whole)
            else:
                has_r = has_r or heading.key in ("r", "pair")
                try:
                    for entry in halves_of(whole, self._headings.size, self._note):
                        (variables if entry[0].key in _VARIABLES else figures).append(entry)
                except InputError as error:
                    faults.append(Fault(str(error), whole))
        if has_r and (systems := self._system_reliabilities(variables)):
            variables = [entry for entry in variables if entry not in systems]
            figures += [(entry[0]._replace(key="claimed"), *entry[1:]) for entry in systems]
        return variables, figures, blanks

    def _system_reliabilities(self, variables: list[Entry]) -> list[Entry]:
        """Papers on reliability head both the system's value and the components' vector with R."""
        headed = [entry for entry in variables if entry[0].key == "r" and entry[0].subsystem is None]
        pieces = Counter(entry[0] for entry in headed)
        single = [entry for entry in headed if pieces[entry[0]] == 1 and _is_one_number(entry[1])]
        has_rates = any(entry[0].key == "r" and entry not in single for entry in variables)
        if len(variables) > len(headed) and self._designs.has_one_r() and not has_rates:
            return sorted(single, key=lambda entry: entry[0].text != "r")[1:]
        return single


def _is_one_number(value: object) -> bool:
    return isinstance(value, str) and [*map(is_number, split_vector(value, (1,)))] == [True]
