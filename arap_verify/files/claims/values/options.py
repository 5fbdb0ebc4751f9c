"""What is printed about one subsystem of a design: its count, types, spares and rates."""

from __future__ import annotations

from decimal import Decimal

from arap_verify.errors import InputError, shown
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import STRATEGIES
from arap_verify.files.claims.records import Value, number_in
from arap_verify.files.claims.values.parts_lists import tally, type_number, types_in
from arap_verify.files.numbers import Notation, is_number
from arap_verify.files.printed import Printed
from arap_verify.files.spelling import squash
from arap_verify.problem.options import SubsystemModel


def whole(number: int | Decimal) -> Printed:
    """A count that follows from what is printed."""
    return Printed(str(number), Decimal(number), Decimal(0))


class PrintedOption:
    """Gathers one subsystem's values. Nothing is held against a bound. Its errors speak of "the subsystem"."""

    __slots__ = ("_by_type", "_model", "_parts", "_strategy", "numbers")

    def __init__(self, model: SubsystemModel) -> None:
        self._model = model
        self.numbers: dict[str, Printed] = {}
        self._by_type: dict[int, Printed] = {}
        self._parts: list[int] | None = None
        self._strategy = ""

    @property
    def is_given(self) -> bool:
        return bool(self.numbers) or not self.is_plain

    @property
    def is_plain(self) -> bool:
        """Whether nothing is said of types or spares."""
        return not (self._by_type or self._parts is not None or self._strategy or "spares" in self.numbers)

    def set(self, heading: Heading, value: Value, notation: Notation) -> None:
        key = heading.key
        if key == "design":
            key = self._meaning_of_design(value, notation)
        if key == "strategy":
            self._set_strategy(str(value))
        elif key in ("type", "design"):
            self._set_parts(str(value), is_list=key == "design")
        elif key == "components":
            kind = int(heading.of[1:]) - 1 if heading.of.startswith("#") else type_number(heading.of, self._model)
            if kind in self._by_type:
                raise InputError(f"type {kind + 1} is given twice for the subsystem; keep one")
            self._by_type[kind] = number_in(heading, value, notation)
        else:
            self._set_number(key, number_in(heading, value, notation))

    def complete(self, pins_rates: bool, lists_types: bool) -> list[str]:
        """Fill in what the instance leaves no choice in, which nobody prints. Returns the keys that are still missing.

        ``lists_types`` tells that the table has a cell for each type, so that none filled is an empty subsystem.
        """
        numbers, model = self.numbers, self._model
        if lists_types and not self._by_type and self._parts is None:
            self._by_type[0] = whole(0)
        missing = self._complete_counts()
        if not missing and not (pins_rates and self.is_plain and "active" not in numbers):
            missing += self._complete_spares()
        fitted = [kind for kind, count in self._by_type.items() if count.value] if self._by_type else [0]
        is_left_out = model.count.low == 0 and "n" in numbers and numbers["n"].value == 0
        if "type" in missing or is_left_out or not fitted or fitted[0] >= len(model.types):
            return missing
        part = model.types[fitted[0]]
        if "lambda" not in numbers and "r" not in numbers:
            key = "r" if part.reliabilities else "lambda"
            if part.free[0]:
                missing.append(key)
            elif pins_rates:
                numbers[key] = Printed.exact((part.reliabilities or part.failure_rates).low)
        if "mu" not in numbers and part.repairable:
            if part.free[1]:
                missing.append("mu")
            elif pins_rates:
                numbers["mu"] = Printed.exact(part.repair_rates.low)
        return missing

    def components(self) -> tuple[Printed, ...]:
        """Zeros beyond the catalogue only fill a table's width."""
        given = self._by_type or {0: self.numbers["n"]}
        width = max([len(self._model.types), *(kind + 1 for kind, count in given.items() if count.value)])
        return tuple(given.get(kind) or whole(0) for kind in range(width))

    def _meaning_of_design(self, value: Value, notation: Notation) -> str:
        """With one type, x is the count in some papers and the reliability in others; 111 is still three parts."""
        if len(self._model.types) > 1 or not is_number(text := str(value)):
            return "design"
        if set(text) == {"1"} and (len(text) > 4 or int(text) > self._model.count.high):
            return "design"
        return "r" if self._model.types[0].reliabilities and 0 < notation.printed(text).value < 1 else "n"

    def _set_number(self, key: str, number: Printed) -> None:
        if key == "mu" and not any(part.repairable for part in self._model.types):
            if number.value == 0:
                return
            raise InputError(f"the subsystem is non-repairable, yet has the repair rate {number}; write -")
        if key == "r" and all(part.repairable for part in self._model.types):
            raise InputError("the subsystem is repairable, so it has no r; give its lambda and mu")
        if key in self.numbers:
            raise InputError(f"{key} is given twice for the subsystem; keep one")
        if key in ("r", "lambda") and ("lambda" if key == "r" else "r") in self.numbers:
            raise InputError("both lambda and r are given for the subsystem; keep one")
        self.numbers[key] = number

    def _set_strategy(self, text: str) -> None:
        if (strategy := STRATEGIES.get(squash(text))) is None:
            raise InputError(f"{shown(text)} is not a strategy; write A (active), S (standby) or M (mixed)")
        if self._strategy not in ("", strategy):
            raise InputError(f"the subsystem is given as both {self._strategy} and {strategy}; keep one")
        self._strategy = strategy

    def _set_parts(self, text: str, *, is_list: bool) -> None:
        if self._parts is not None or self._by_type:
            raise InputError("the types are given twice for the subsystem; keep one")
        if is_list:
            self._count_types(types_in(text, self._model))
        elif len(self._model.types) > 9 and is_number(text):  # 12 is then a type, and not two parts
            self._parts = [type_number(text, self._model)]
        else:
            self._parts = types_in(text, self._model)

    def _count_types(self, parts: list[int]) -> None:
        self._by_type = {kind: whole(int(count)) for kind, count in enumerate(tally(parts, self._model))}

    def _complete_counts(self) -> list[str]:
        numbers, model, parts = self.numbers, self._model, self._parts
        if "n" not in numbers and "active" in numbers:
            numbers["n"] = whole(numbers["active"].value + (numbers["spares"].value if "spares" in numbers else 0))
        if parts is not None and len(parts) != 1:  # it lists each part
            if "n" in numbers and numbers["n"].value != len(parts):
                raise InputError(
                    f"the subsystem has {numbers['n']} components, and {len(parts)} types are listed for it; "
                    "give one type, or the type of each part"
                )
            self._count_types(parts)
        if "n" not in numbers:
            if self._by_type:
                numbers["n"] = whole(sum(count.value for count in self._by_type.values()))
            elif model.count.low == model.count.high:
                numbers["n"] = Printed.exact(model.count.low)
        missing = [] if "n" in numbers else ["n"]
        if not self._by_type and parts and not missing:
            self._by_type = {parts[0]: numbers["n"]}
        if not self._by_type and not parts and len(model.types) > 1:
            if not missing and numbers["n"].value == 0:
                return []
            missing.append("type")
            if "n" in numbers:
                missing += self._complete_spares()
        return missing

    def _complete_spares(self) -> list[str]:
        numbers, rules = self.numbers, self._model.rules
        count = numbers["n"].value
        waiting = {"active": Decimal(0), "standby": max(count - rules.needed, Decimal(0))}
        if "active" in numbers:
            running = numbers["active"].value
            if numbers.setdefault("spares", whole(count - running)).value != count - running:
                raise InputError("the active components and the spares of the subsystem don't add up to its count")
        if "spares" in numbers:
            if waiting.get(self._strategy, numbers["spares"].value) != numbers["spares"].value:
                raise InputError(
                    f"the subsystem is given as {self._strategy}, with {numbers['spares']} spares; keep one"
                )
            return []
        choices = {waiting.get(word) for word in ([self._strategy] if self._strategy else rules.redundancy)}
        spares = Decimal(0) if count <= rules.needed else choices.pop() if len(choices) == 1 else None
        if spares is None:
            return ["spares"]
        numbers["spares"] = whole(spares)
        return []
