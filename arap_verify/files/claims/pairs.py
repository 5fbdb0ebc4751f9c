"""Two figures in one cell: 0.93 ± 0.01, 0.93 (0.01), [0.91, 0.93], or a count with its reliability."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank, unmarked
from arap_verify.files.claims.records import Entry
from arap_verify.files.claims.vocabulary import AVAILABILITIES, VARIABLES
from arap_verify.files.numbers import is_number, split_vector

_LONGEST = 2_000
_SIGN = r"±|\+/-|\\pm|\+-"
_HALVES = re.compile(
    rf"(.+?)(?:{_SIGN}|/|(?<=[0-9]) ?[-–~] ?(?=0[.,]))(.+)|([^()\[\]]+)[(\[](.+)[)\]]|[(\[](.+)[)\]][ ,;]*([(\[].+)"
)
# What may follow a figure whose heading says nothing of it: a spread, a rank, or the sign of a statistical test.
_EXTRA = re.compile(rf"(.+?)(?:({_SIGN}).+|\((?:[0-9]{{1,2}}|[-−+=≈~]|0?\.[0-4][0-9]*|[.0-9]+[eE][-−][0-9]+)\)|[+≈↑↓])")
_TEST_OR_RANK = re.compile(rf"((?:{_SIGN}|\().*?[0-9)%]) ?(?:[(\[](?:[0-9]{{1,2}}|[-−–+=≈~])[)\]]|[-−–+=≈↑↓])$")


def halves_of(entry: Entry, size: int, note: Callable[[str], None]) -> Iterator[Entry]:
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
                yield own, unmarked(half), line, index
    elif (heading.key in AVAILABILITIES or heading.may_be_system) and (extra := _EXTRA.fullmatch(value)):
        first = unmarked(extra[1].strip(" _"))
        if not is_number(first):
            yield entry
            return
        # A spread with no name may be an SD, a standard error or a confidence interval.
        note(f"what follows the number under {shown(heading.text)} was not read; for an SD, head it Mean ± SD")
        is_mean = extra[2] and heading.key in ("claimed", "r")
        yield heading._replace(key="mean") if is_mean else heading, first, line, index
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
