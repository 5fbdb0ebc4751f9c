"""From the cells that hold a design's variables to the design."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from arap_verify.errors import InputError, listed, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.claims.claim import PrintedDesign
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import RATES
from arap_verify.files.claims.records import Entry, Fault, Value, number_in
from arap_verify.files.claims.values.options import PrintedOption, whole
from arap_verify.files.claims.values.parts_lists import counts_by_type
from arap_verify.files.numbers import Notation, is_number, split_vector
from arap_verify.files.printed import Printed
from arap_verify.problem.instance import Instance

_MISSING = {
    "n": "count",
    "lambda": "failure rate",
    "r": "reliability or failure rate",
    "mu": "repair rate",
    "type": "type",
    "spares": "strategy (A or S) or number of spares",
}
_LISTED = 5  # subsystems that a message names
_LAYOUTS = 100  # that are remembered; a long table has few, and the rest are only read more slowly


class DesignReader:
    """Holds what every design for one instance needs."""

    def __init__(self, instance: Instance) -> None:
        self._models, self._is_format_1 = instance.models, instance.format == 1
        self._has_catalogue = any(len(model.types) > 1 for model in self._models)
        self._plain_layouts: dict[tuple[Heading, ...], list[list[int]]] = {}
        self._everyone = list(range(instance.size))
        repairable = [i for i in self._everyone if any(part.repairable for part in self._models[i].types)]
        others = sorted(set(self._everyone).difference(repairable))
        free = [[] if self._is_format_1 else [i for i in self._everyone if self._models[i].free[k]] for k in (0, 1)]
        # A vector of rates lists every subsystem, or only those that can have its variable.
        some = {"lambda": (repairable, free[0]), "r": (others, free[0]), "mu": (repairable, free[1])}
        self._owners = {key: {len(these): these for these in (*some[key], self._everyone) if these} for key in RATES}

    def has_one_r(self) -> bool:
        """Whether a single number may be the whole vector of reliabilities."""
        return 1 in self._owners["r"] and (self._is_format_1 or any(model.free[0] for model in self._models))

    def read(self, entries: list[Entry], blanks: list[Entry], notation: Notation) -> PrintedDesign | list[Fault] | None:
        """None where no variable has a value. ``blanks`` are the empty cells, at which a missing value is placed."""
        layout = tuple([entry.heading for entry in entries])
        if (places := self._plain_layouts.get(layout)) is not None:
            with suppress(InputError):  # a fault is placed below
                # A place of -1 finds the None at the end.
                numbers = [*[number_in(entry.heading, entry.value, notation) for entry in entries], None]
                return PrintedDesign(*[tuple([numbers[at] for at in row]) for row in places])  # type: ignore[arg-type]
        design = self._assembled(entries, blanks, notation)
        if isinstance(design, PrintedDesign) and design.components is None and len(self._plain_layouts) < _LAYOUTS:
            self._remember(layout, design)
        return design

    def _remember(self, layout: tuple[Heading, ...], design: PrintedDesign) -> None:
        """Long tables have a cell for each value and nothing to fill in, so their rows need only be put in order."""
        cells = {(heading.key, heading.subsystem): at for at, heading in enumerate(layout) if heading.last is None}
        vectors = {
            "n": design.counts,
            "lambda": design.failure_rates,
            "r": design.reliabilities,
            "mu": design.repair_rates,
        }
        given = {(key, i) for key, vector in vectors.items() for i, number in enumerate(vector) if number}
        if given == cells.keys() and len(cells) == len(layout):
            self._plain_layouts[layout] = [[cells.get((key, i), -1) for i in self._everyone] for key in vectors]

    def _assembled(
        self, entries: list[Entry], blanks: list[Entry], notation: Notation
    ) -> PrintedDesign | list[Fault] | None:
        options = [PrintedOption(model) for model in self._models]
        faults: list[Fault] = []
        vectors: dict[Heading, list[Entry]] = defaultdict(list)
        for entry in entries:
            heading = entry.heading
            if heading.subsystem is None or heading.last is not None:
                vectors[heading].append(entry)
                continue
            try:
                options[heading.subsystem].set(heading, entry.value, notation)
            except InputError as error:
                faults.append(Fault(self._about(heading.subsystem, error), entry))
        for heading, pieces in vectors.items():
            subsystem = None
            cells = [piece.value for piece in pieces if not isinstance(piece.value, Printed)]
            try:
                for own, value in list(self._spread(heading, cells, notation)):
                    subsystem = own.subsystem or 0
                    options[subsystem].set(own, value, notation)
            except InputError as error:
                faults.append(Fault(self._about(subsystem, error), pieces[0]))
        if faults or not any(option.is_given for option in options):
            return faults or None
        lists_types = any(entry.heading.key == "components" for entry in blanks)
        missing: dict[str, list[int]] = defaultdict(list)
        for i, option in enumerate(options):
            try:
                for key in option.complete(self._is_format_1, lists_types):
                    missing[key].append(i)
            except InputError as error:
                faults.append(Fault(self._about(i, error)))
        if missing:
            faults.append(self._incomplete(missing, [*blanks, *entries]))
        return faults or self._design(options)

    def _design(self, options: list[PrintedOption]) -> PrintedDesign:
        counts = tuple(option.numbers["n"] for option in options)
        rates = [tuple(option.numbers.get(key) for option in options) for key in RATES]
        if self._is_format_1 and all(option.is_plain for option in options):
            return PrintedDesign(counts, rates[0], rates[1], rates[2])
        components = tuple(option.components() for option in options)
        spares = tuple(option.numbers.get("spares") or whole(0) for option in options)
        return PrintedDesign(counts, rates[0], rates[1], rates[2], components, spares)

    def _spread(
        self, heading: Heading, pieces: list[str | list[str]], notation: Notation
    ) -> Iterator[tuple[Heading, Value]]:
        """A vector's entries, each with its subsystem. The vector may be printed in pieces, over several cells."""
        key, size = heading.key, len(self._models)
        owners = self._owners.get(key, {size: self._everyone})
        if heading.subsystem is not None and heading.last is not None:
            owners = {heading.last + 1 - heading.subsystem: self._everyone[heading.subsystem : heading.last + 1]}
        if key == "components" or (key == "design" and self._has_catalogue):
            text = " ".join(piece if isinstance(piece, str) else f"[{', '.join(piece)}]" for piece in pieces)
            subsystems = owners[max(owners)]
            rows = counts_by_type(text, [self._models[i] for i in subsystems], are_counts=key == "components")
            for i, row in zip(subsystems, rows, strict=True):
                for kind, count in enumerate(row, 1):
                    yield heading._replace(key="components", subsystem=i, of=f"#{kind}"), count
            return
        sizes = (size, 2 * size) if key == "design" else owners
        parted = [
            split_vector(piece, sizes, whole=key not in (*RATES, "design")) if isinstance(piece, str) else piece
            for piece in pieces
        ]
        is_repeated = all(items == parted[0] for items in parted) and len(parted[0]) in sizes
        items = [item for items in (parted[:1] if is_repeated else parted) for item in items]
        if key == "strategy" and len(items) == 1 and len(items[0]) == size:  # ASSA
            items = list(items[0])
        if "..." in items or "…" in items:
            raise InputError(f"{shown(pieces[0])} leaves some entries out; print the array in full")
        if key == "design" and len(items) == 2 * size:
            yield from self._counts_and_reliabilities(heading, items, notation)
        elif len(items) in owners:
            yield from (
                (heading._replace(subsystem=i), item)
                for i, item in zip(owners[len(items)], items, strict=True)
                if not is_blank(item)
            )
        elif not all(map(is_blank, items)):
            raise InputError(
                f"{shown(pieces[0] if len(pieces) == 1 else ' '.join(items))} has {len(items)} "
                f"{'entry' if len(items) == 1 else 'entries'}, and the instance has {size} subsystems; "
                "give one for each, with - where there is none"
            )

    def _counts_and_reliabilities(
        self, heading: Heading, items: list[str], notation: Notation
    ) -> Iterator[tuple[Heading, Value]]:
        """One vector holds both, in halves or in turn. The reliabilities are the entries below 1."""
        size = len(self._models)
        are_fractions = [is_number(item) and 0 < number_in(heading, item, notation).value < 1 for item in items]
        halves, in_turn = [True] * size + [False] * size, [True, False] * size
        is_ordered = are_fractions in (halves, halves[::-1], in_turn, in_turn[::-1])
        if not is_ordered or not all(model.types[0].reliabilities for model in self._models):
            raise InputError(f"it isn't clear which of these {2 * size} entries are which; give n and the rates apart")
        for key, wanted in (("r", True), ("n", False)):
            own = [item for item, is_fraction in zip(items, are_fractions, strict=True) if is_fraction == wanted]
            yield from ((heading._replace(key=key, subsystem=i), item) for i, item in enumerate(own))

    def _incomplete(self, missing: dict[str, list[int]], entries: list[Entry]) -> Fault:
        lacks, fixes = [], []
        for key, subsystems in missing.items():
            if len(subsystems) == len(self._models) > 1:
                whose, fix = "any subsystem", f"{key}1 to {key}{len(subsystems)}"
            else:
                whose = listed([self._called(i) for i in subsystems], _LISTED)
                fix = ", ".join(f"{key}{i + 1}" for i in subsystems[:_LISTED]) + ", ..." * (len(subsystems) > _LISTED)
            lacks.append(f"no {_MISSING[key]} for {whose}")
            fixes.append(fix)
        key, (first, *_) = next(iter(missing.items()))
        keys = ("lambda", "r") if key in ("lambda", "r") else (key,)
        cells = (each for each in entries if each.heading.key in keys and each.heading.subsystem in (first, None))
        return Fault(f"the design has {', and '.join(lacks)}; give {' and '.join(fixes)}", next(cells, None))

    def _about(self, subsystem: int | None, error: InputError) -> str:
        return str(error) if subsystem is None else str(error).replace("the subsystem", self._called(subsystem))

    def _called(self, subsystem: int) -> str:
        return f"subsystem {subsystem + 1} ({shown(self._models[subsystem].name)})"
