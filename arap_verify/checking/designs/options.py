"""Which types a printed design fits, and how many of them wait, against what each subsystem allows."""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from arap_verify import caps
from arap_verify.checking.assumptions import Assumptions
from arap_verify.checking.findings import Finding, cited, equation_of
from arap_verify.errors import InputError
from arap_verify.files.claims import Printed, PrintedDesign
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option

_LARGEST_COUNT = 10 * caps.COUNT  # a count above any range still gets its figures, up to where they would take long


class ChosenOption(NamedTuple):
    """``option`` is None if the numbers make none, as with half a component. ``kind`` is the one type fitted."""

    option: Option | None
    kind: int | None
    findings: tuple[Finding, ...]


class OptionExaminer:
    """The range of the count is left to ``ranges.py``."""

    def __init__(self, instance: Instance, assumptions: Assumptions) -> None:
        self.instance, self.assumptions = instance, assumptions
        self._chosen = lru_cache(maxsize=2**16)(self._examine)  # a table's rows share most of their choices

    def examine(self, design: PrintedDesign) -> list[ChosenOption]:
        """Raises InputError if the design has the wrong shape for the instance."""
        size, nothing = self.instance.size, [None] * len(design.counts)
        choices = (design.counts, design.components or nothing, design.spares or nothing)
        columns = (*choices, design.failure_rates, design.reliabilities, design.repair_rates)
        if any(len(column) != size for column in columns):
            raise InputError(f"the design doesn't fit {self.instance.name}; give each of its {size} subsystems a count")
        return list(map(self._chosen, range(size), *choices))

    def _examine(
        self, i: int, count: Printed, by_type: tuple[Printed, ...] | None, spares: Printed | None
    ) -> ChosenOption:
        model, findings = self.instance.models[i], []
        if len(by_type or [count]) < len(model.types):
            raise InputError(f"the design needs a count for each of the {len(model.types)} types of {model.name}")
        if not _is_whole(count.value):
            fact = f"n{i + 1} = {count} in {model.name} is not a whole number"
            equation = equation_of(self.instance, "whole-count")
            findings.append(Finding("whole-count", fact + cited(equation), f"n{i + 1}", equation))
        if by_type is not None:
            findings += self._types(i, count, by_type)
        amounts = [number.value for number in by_type or [count]]
        fitted = [j for j, n in enumerate(amounts) if n]
        if not fitted and len(model.types) == 1 and model.count.low > 0:  # the 0 is a fault, but its type is plain
            fitted = [0]
        kind = fitted[0] if len(fitted) == 1 and fitted[0] < len(model.types) else None
        if any(amounts[len(model.types) :]) or not all(_is_whole(n) and 0 <= n <= _LARGEST_COUNT for n in amounts):
            return ChosenOption(None, kind, tuple(findings))
        components = tuple(map(int, amounts[: len(model.types)]))
        total = sum(components)
        allowed = model.spares_allowed(total) or [0]
        if spares is None or spares.value in allowed:
            waiting = allowed[0] if spares is None else int(spares.value)
            return ChosenOption(Option(components, waiting), kind, tuple(findings))
        fact = (
            f"{model.name} has {spares} of its {total} components in standby, but "
            f"{' or '.join(model.rules.redundancy)} redundancy takes {_in_words(allowed)}"
        )
        assumed = self.assumptions.setting(i, "redundancy", "needed")
        findings.append(Finding("strategy", fact, f"spares{i + 1}", assumed=assumed))
        usable = _is_whole(spares.value) and 0 <= spares.value < min(total, caps.MIXED_STRATEGY_COUNT)
        return ChosenOption(Option(components, int(spares.value)) if usable else None, kind, tuple(findings))

    def _types(self, i: int, count: Printed, by_type: tuple[Printed, ...]) -> list[Finding]:
        model, findings = self.instance.models[i], []
        for j, number in enumerate(by_type):
            symbol = f"x{i + 1}_{j + 1}"
            if j >= len(model.types) and number.value:
                fact = f"{model.name} has no type {j + 1}; its catalogue has {len(model.types)}"
                findings.append(Finding("type", fact, symbol))
            elif number.value != count.value and (number.value < 0 or not _is_whole(number.value)):
                code, fault = ("count", "below 0") if number.value < 0 else ("whole-count", "not a whole number")
                findings.append(Finding(code, f"{symbol} = {number} in {model.name} is {fault}", symbol))
        names = [part.name for part, number in zip(model.types, by_type, strict=False) if number.value]
        if len(names) > 1 and not model.rules.mixing:
            fact = f"{model.name} mixes the types {', '.join(names)}, and the instance allows no mixing there"
            findings.append(Finding("mixing", fact, f"x{i + 1}", assumed=self.assumptions.setting(i, "mixing")))
        if (total := sum(number.value for number in by_type)) != count.value:
            fact = f"n{i + 1} = {count} in {model.name}, but the counts of its types add up to {total}"
            findings.append(Finding("wrong-count", fact, f"n{i + 1}"))
        return findings


def _is_whole(number: Decimal) -> bool:
    return number == number.to_integral_value()


def _in_words(numbers: list[int]) -> str:
    return " or ".join(map(str, numbers)) if len(numbers) <= 2 else f"{numbers[0]} to {numbers[-1]}"
