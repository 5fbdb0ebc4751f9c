"""The JSON that ``solve`` and ``compare`` print, read back as claims."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from arap_verify.errors import InputError, located, shown
from arap_verify.files.cells import Numeric
from arap_verify.files.claims.header import Note
from arap_verify.files.claims.headings import STATISTICS, Heading
from arap_verify.files.claims.records import Entry, Record, label_in
from arap_verify.files.numbers import Notation
from arap_verify.files.printed import Printed
from arap_verify.problem.instance import Instance

_VECTORS = {"counts": "n", "failure_rates": "lambda", "repair_rates": "mu"}
# A figure with fewer digits has been rounded by someone, and so may the design beside it have been.
_FULL_DIGITS = 13
_NOTATION = Notation()


def is_result(item: dict[str, Any]) -> bool:
    return isinstance(item.get("budgets"), list) or {"status", "design"} <= item.keys()


def result_records(result: dict[str, Any], instance: Instance, note: Note) -> Iterator[Record]:
    """A solution is one claim. At each budget of a comparison, so are the optimum, each summary and each run."""
    if isinstance(name := result.get("instance"), str) and name != instance.name:
        note(f"these results are of the instance {shown(name)}, and are judged against {shown(instance.name)}")
    if "status" in result:
        label = " ".join(str(part) for part in (result.get("solver") or "solution", _budget(result)) if part)
        yield from _found(
            result, str(result.get("label") or label), "the solution", result.get("budget"), instance, note
        )
        return
    for number, point in enumerate(_objects(result, "budgets")):
        place, budget = f"budgets[{number}]", point.get("budget")
        with located(place):
            if isinstance(optimum := point.get("optimum"), dict):
                yield from _found(optimum, f"optimum {_budget(point)}", f"{place}.optimum", budget, instance, note)
            for position, heuristic in enumerate(_objects(point, "heuristics")):
                label = f"{heuristic.get('name')} {_budget(point)}"
                yield from _heuristic(heuristic, label, f"{place}.heuristics[{position}]", budget, instance, note)


def _heuristic(
    heuristic: dict[str, Any], label: str, place: str, budget: object, instance: Instance, note: Note
) -> Iterator[Record]:
    runs = _objects(heuristic, "runs")
    if given := [key for key in STATISTICS if heuristic.get(key) is not None]:
        exact = any(_is_full(heuristic[key]) for key in given)
        entries = [_entry(key, heuristic[key], Printed.computed if exact else None) for key in given]
        # The statistics are those of the runs that found a design.
        if found := sum(run.get("unavailability") is not None for run in runs):
            entries.append(_entry("runs", Numeric(str(found)), None))
        yield _record(label, place, budget, entries)
    for number, run in enumerate(runs):
        seed = run.get("seed", number)
        yield from _found(run, f"{label} seed {seed}", f"{place}.runs[{number}]", budget, instance, note)


def _found(
    found: dict[str, Any], label: str, place: str, budget: object, instance: Instance, note: Note
) -> Iterator[Record]:
    if (design := found.get("design")) is None:
        note("a solve or a run that found no design claims nothing, and was not read")
        return
    exact = any(_is_full(found.get(key)) for key in ("availability", "unavailability"))
    entries: list[Entry] = []
    for name, key in _VECTORS.items():
        if not isinstance(vector := design.get(name) if isinstance(design, dict) else None, list):
            raise InputError(f"the design of {shown(label)} has no list of {name}; write the file again")
        if len(vector) != instance.size:
            raise InputError(
                f"the design of {shown(label)} has {len(vector)} {name}, and the instance {shown(instance.name)} has "
                f"{instance.size} subsystems; name the instance that these results came from"
            )
        entries += [_entry(key, item, Printed.exact if exact else None, i) for i, item in enumerate(vector)]
    if found.get("availability") is not None:
        entries.append(_entry("claimed", found["availability"], Printed.computed if exact else None))
    elif found.get("unavailability") is not None:
        entries.append(_complement(found["unavailability"], exact))
    yield _record(label, place, budget, entries)


def _record(label: str, place: str, budget: object, entries: list[Entry]) -> Record:
    return Record(label_in(label), [_entry("budget", budget, None), *entries], lambda _, __: place)


def _entry(key: str, value: object, in_full: Callable[[float], Printed] | None, subsystem: int | None = None) -> Entry:
    heading = Heading(key, key if subsystem is None else f"{key}{subsystem + 1}", subsystem)
    cell = value if isinstance(value, str) else "" if value is None else shown(value)
    if in_full and key != "n" and isinstance(cell, Numeric) and abs(float(cell)) < 1e300:
        return heading, in_full(float(cell)), None, None
    return heading, cell, None, None


def _complement(unavailability: object, exact: bool) -> Entry:
    """A run gives only U. Where U was cut, A lies up to a whole unit below 1 − U, so the unit is doubled."""
    with located("unavailability"):
        down = _NOTATION.printed(Numeric(str(unavailability)))
    up = Printed.computed(1 - float(down))
    if not exact:
        up = Printed(str(Decimal(1) - down.value), Decimal(1) - down.value, max(2 * down.unit, up.unit))
    return Heading("claimed", "unavailability"), up, None, None


def _is_full(value: object) -> bool:
    return (
        isinstance(value, Numeric)
        and len(value.lower().partition("e")[0].replace(".", "").lstrip("-0")) >= _FULL_DIGITS
    )


def _budget(holder: dict[str, Any]) -> str:
    return str(holder.get("budget") or "").removesuffix(".0")


def _objects(holder: dict[str, Any], key: str) -> list[dict[str, Any]]:
    listed = holder.get(key) or []
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise InputError(f"{key} is {shown(listed)}, and compare writes a list of objects there; write the file again")
    return listed
