"""The JSON that ``solve``, ``compare`` and ``front`` print, read back as claims."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from arap_verify.errors import InputError, located, shown
from arap_verify.files.cells import Numeric
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import STATISTICS
from arap_verify.files.claims.records import Entry, Record, label_in
from arap_verify.files.claims.values.figures import complement
from arap_verify.files.numbers import Notation
from arap_verify.files.printed import Printed
from arap_verify.problem.instance import Instance

_VECTORS = {"counts": "n", "failure_rates": "lambda", "repair_rates": "mu"}
# A double is written with 15 to 17 digits as a rule. A figure with fewer than this has been rounded by someone,
# and so may the design beside it have been.
_FULL_DIGITS = 13
_NOTATION = Notation()


def is_result(item: dict[str, Any]) -> bool:
    is_front = isinstance(item.get("points"), list) and "complete" in item
    return is_front or isinstance(item.get("budgets"), list) or {"status", "design"} <= item.keys()


class OwnResult:
    """One command's output. ``over`` is the resource that its budgets limit, unless it names one itself."""

    def __init__(self, result: dict[str, Any], instance: Instance, over: str, note: Callable[[str], None]) -> None:
        self._result, self._instance, self._note = result, instance, note
        named = result["resources"] if isinstance(result.get("resources"), list) else [result.get("over")]
        self._traded = [instance.budget_resource(name) for name in named if isinstance(name, str)] or [over]
        self._over = self._traded[0]

    def records(self) -> Iterator[Record]:
        """A solution is one claim, and so is a front's point. A comparison has an optimum, summaries and runs."""
        result, instance = self._result, self._instance
        if isinstance(name := result.get("instance"), str) and name != instance.name:
            self._note(
                f"these results are of the instance {shown(name)}, and are judged against {shown(instance.name)}"
            )
        if "points" in result:
            for number, point in enumerate(_objects(result, "points")):
                yield from self._found(point, f"point {number + 1}", f"points[{number}]", self._total(point))
        elif result.get("target") is not None and result.get("least") is None:
            self._note("a solve that didn't reach its target claims no least use; check-certificate rechecks its proof")
        elif "status" in result and "design" in result:
            label = f"{result.get('solver') or 'solution'} {_budget(result)}".strip()
            yield from self._found(result, str(result.get("label") or label), "the solution", self._problem(result))
        for number, point in enumerate(_objects(result, "budgets")):
            place, limits = f"budgets[{number}]", self._problem(point)
            with located(place):
                if isinstance(optimum := point.get("optimum"), dict):
                    yield from self._found(optimum, f"optimum {_budget(point)}", f"{place}.optimum", limits)
                if isinstance(local := point.get("local"), dict) and local.get("design"):
                    yield from self._found(local, f"{local.get('solver')} {_budget(point)}", f"{place}.local", limits)
                for position, heuristic in enumerate(_objects(point, "heuristics")):
                    label = f"{heuristic.get('name')} {_budget(point)}"
                    yield from self._heuristic(heuristic, label, f"{place}.heuristics[{position}]", limits)

    def _problem(self, holder: dict[str, Any]) -> list[Entry]:
        """The limits that it was solved under, or the target with what reaching it takes."""
        limits = holder.get("limits")
        if not isinstance(limits, dict) or not limits.keys() <= set(self._instance.resources):
            limits = {self._over: holder.get("budget")}
        entries = [_entry("budget", value, None, of=name) for name, value in limits.items()]
        if holder.get("least") is not None:
            entries += [_entry("target", holder.get("target"), Printed.exact), *self._total(holder)]
        return entries

    def _total(self, found: dict[str, Any]) -> list[Entry]:
        use = found["use"] if isinstance(found.get("use"), dict) else found
        return [_entry("total", use.get(name, found.get("least")), _summed, of=name) for name in self._traded]

    def _heuristic(self, heuristic: dict[str, Any], label: str, place: str, limits: list[Entry]) -> Iterator[Record]:
        runs = _objects(heuristic, "runs")
        if given := [key for key in STATISTICS if heuristic.get(key) is not None]:
            exact = any(_is_full(heuristic[key]) for key in given)
            entries = [_entry(key, heuristic[key], Printed.computed if exact else None) for key in given]
            # The statistics are those of the runs that found a design.
            if found := sum(run.get("unavailability") is not None for run in runs):
                entries.append(_entry("runs", Numeric(str(found)), None))
            yield Record(label_in(label), [*limits, *entries], lambda _, __: place)
        for number, run in enumerate(runs):
            yield from self._found(run, f"{label} seed {run.get('seed', number)}", f"{place}.runs[{number}]", limits)

    def _found(self, found: dict[str, Any], label: str, place: str, limits: list[Entry]) -> Iterator[Record]:
        if (design := found.get("design")) is None:
            self._note("a solve or a run that found no design claims nothing, and was not read")
            return
        exact = any(_is_full(found.get(key)) for key in ("availability", "unavailability"))
        entries = [*limits, *self._design(design if isinstance(design, dict) else {}, label, exact)]
        if found.get("availability") is not None:
            entries.append(_entry("claimed", found["availability"], Printed.computed if exact else None))
        elif found.get("unavailability") is not None:  # a run gives only U
            with located("unavailability"):
                down = _NOTATION.printed(Numeric(str(found["unavailability"])))
            up = Printed.computed(1 - float(down)) if exact else complement(down)
            entries.append(Entry(Heading("claimed", "unavailability"), up))
        yield Record(label_in(label), entries, lambda _, __: place)

    def _design(self, design: dict[str, Any], label: str, exact: bool) -> Iterator[Entry]:
        instance = self._instance
        for name in (*_VECTORS, *(name for name in ("components", "spares") if design.get(name) is not None)):
            if not isinstance(vector := design.get(name), list):
                raise InputError(f"the design of {shown(label)} has no list of {name}; write the file again")
            if len(vector) != instance.size:
                raise InputError(
                    f"the design of {shown(label)} has {len(vector)} {name}, and the instance {shown(instance.name)} "
                    f"has {instance.size} subsystems; name the instance that these results came from"
                )
            for i, item in enumerate(vector):
                if name == "components":
                    counts = item if isinstance(item, list) else [item]
                    yield from (_entry(name, n, None, i, f"#{kind}") for kind, n in enumerate(counts, 1))
                else:
                    in_full = Printed.exact if exact and name.endswith("rates") else None
                    yield _entry(_VECTORS.get(name, name), item, in_full, i)


def _entry(
    key: str, value: object, in_full: Callable[[float], Printed] | None, subsystem: int | None = None, of: str = ""
) -> Entry:
    """``in_full`` makes the number, where its digits are not to be taken as rounded."""
    text = of if key == "total" else key if subsystem is None else f"{key}{subsystem + 1}"
    heading = Heading(key, text, subsystem, of=of)
    cell = value if isinstance(value, str) else "" if value is None else shown(value)
    if in_full and isinstance(cell, Numeric) and abs(float(cell)) < 1e300:
        return Entry(heading, in_full(float(cell)))
    return Entry(heading, cell)


def _summed(total: float) -> Printed:
    """A use that was added up in doubles is good to twelve digits."""
    value = Decimal(repr(total))
    return Printed(repr(total), value, Decimal(1).scaleb(value.adjusted() - 11))


def _is_full(value: object) -> bool:
    if not isinstance(value, Numeric):
        return False
    digits = value.lower().partition("e")[0].replace(".", "").lstrip("-0")
    return len(digits) >= _FULL_DIGITS


def _budget(holder: dict[str, Any]) -> str:
    return str(holder.get("budget") or "").removesuffix(".0")


def _objects(holder: dict[str, Any], key: str) -> list[dict[str, Any]]:
    listed = holder.get(key) or []
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise InputError(f"{key} is {shown(listed)}, where a list of objects belongs; write the file again")
    return listed
