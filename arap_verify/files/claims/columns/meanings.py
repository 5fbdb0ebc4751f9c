"""What each column holds: by the headings over it, by its cells, and by the columns beside it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

from arap_verify.errors import InputError, shown
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.columns.levels import Column, is_unit_cell
from arap_verify.files.claims.columns.roles import Fields
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import AVAILABILITIES, STATISTICS, STRATEGIES, VARIABLES, is_effort
from arap_verify.files.claims.records import rough_value
from arap_verify.files.numbers import is_number, without_numpy
from arap_verify.files.spelling import REMARKS, split_unit, squash
from arap_verify.files.tables.units import unit_of

_OBJECTIVES = ("fitness", "fitnessvalue", "objective", "objectivevalue")
_OVER_NAMES = (*AVAILABILITIES, "r", "pair", "improvement", "total", "skip")


def column_meaning(column: Column, headings: Headings) -> tuple[Heading | None, str]:
    """What the column holds, and the group of columns that it is in, such as one algorithm's."""
    levels, text = column.levels, column.text
    if len(levels) > 1 and is_unit_cell(levels[-1]) and not headings.told(text) and not headings.claiming(levels[-1]):
        unit = levels[-1].strip("()[]")
        lowest = f"{levels[-2]} ({unit})" if unit_of(unit) else levels[-2]
        if headings.find(lowest) or headings.find(levels[-2]):
            levels = (*levels[:-2], lowest)
    if told := (column.name and headings.told(column.name)) or headings.told(text):
        return told._replace(text=text or column.name), " ".join(levels[:-1])
    for start in range(len(levels)):
        # Only the first of these may be refused: a lower level alone is often a word such as "(h)".
        heading = (headings.find if start else headings.require)(" ".join(levels[start:]))
        if heading and (start == 0 or heading.is_claiming or start == len(levels) - 1):
            is_under_effort = any(map(is_effort, levels[:start]))  # Mean, under CPU time
            if is_under_effort and heading.key not in ("claimed", "r") and not headings.told(levels[-1]):
                return None, ""
            group = [level for level in levels[:start] if not headings.claiming(level)]
            heading = heading._replace(text=text, percent=heading.percent or ("%" in text and not heading.unit))
            # A unit over a group of columns is theirs: "Unavailability (×10⁻⁴)" over Best and Mean.
            above = [upper for level in levels[:start] if (upper := headings.claiming(level))]
            if above:
                heading = of_quantity(heading, levels[-1], above[-1], headings)
            return _by_content(heading, column, headings), " ".join(group)
    for level in levels[-2::-1]:  # Best, over GA and IPSO
        heading = headings.find(level)
        if heading and heading.key in _OVER_NAMES and not is_effort(levels[-1]):
            return heading._replace(text=text), " ".join(other for other in levels if other != level)
    return None, " ".join(levels[:-1])


def of_quantity(heading: Heading, word: str, quantity: Heading, headings: Headings) -> Heading:
    """A statistic, spelt ``word``, as one of the quantity that stands over it or beside it, and in that one's unit."""
    if heading.key in STATISTICS and not heading.of and quantity.key in ("claimed", "total"):
        joined = headings.find(f"{split_unit(word)[0]} {quantity.meaning}") or heading._replace(of=quantity.of)
        heading = heading._replace(key=joined.key, of=joined.of)
    parts = tuple(of_quantity(part, part.text, quantity, headings) for part in heading.parts)
    percent = heading.percent or (quantity.percent and not heading.unit)
    return heading._replace(unit=heading.unit or quantity.unit, percent=percent, parts=parts)


def _by_content(heading: Heading, column: Column, headings: Headings) -> Heading | None:
    """Some words head different things in different papers, and the cells tell which."""
    key, samples = heading.key, column.samples
    if key == "problem" and not heading.of and any(re.match(r"0?\.[0-9]", cell) for cell in samples):
        return None
    if key in ("n", "type", "strategy") and samples:
        strategies = sum(squash(cell) in STRATEGIES and not headings.type_names.find(cell) for cell in samples)
        if 2 * strategies > len(samples):
            return heading._replace(key="strategy")
        is_listed = any(squash(word) in STRATEGIES for cell in samples for word in re.split(r"[\s,;]", cell))
        is_listed = is_listed or any(re.fullmatch("[ASM]+", cell) for cell in samples)
        if key == "strategy" and not is_listed:
            return None
    if key == "type" and not headings.has_catalogue and column.holds_text:
        return None
    if key == "components" and heading.subsystem is None and all(map(is_number, samples)):
        return heading._replace(key="n")
    if key == "design" and heading.subsystem is None and not any(_lists_parts(cell, headings) for cell in samples):
        return None if any(re.match(r"0?\.[0-9]", cell) for cell in samples) else heading._replace(key="label")
    return heading


def _lists_parts(cell: str, headings: Headings) -> bool:
    """A column headed "design" or "solution" may as well number or name the claims."""
    words = re.findall(r"[^\s,;|/+×*()\[\]{}–-]+", without_numpy(cell))
    parts = sum(is_number(word) or headings.type_names.find(word) is not None for word in words)
    return 2 * parts > len(words) and (parts > 1 or (headings.has_catalogue and not re.fullmatch(r"[0-9]{1,2}", cell)))


def add_subsystem_groups(
    columns: Sequence[Column], known: Fields, group_of: dict[int, str], headings: Headings
) -> None:
    """Each subsystem may stand over its own n and r. Bare numbers there may as well be those of solutions."""
    listed = [index for index in known if headings.names_subsystem(group_of[index]) and not group_of[index].isdigit()]
    names = list(dict.fromkeys(group_of[index] for index in listed))
    has_vectors = any(looks_numeric(cell) and not is_number(cell) for at in listed for cell in columns[at].samples)
    are_claims = any(known[index].key in AVAILABILITIES for index in listed)
    if not listed or has_vectors or are_claims or any(each.key == "subsystem" for each in known.values()):
        return
    with suppress(InputError):
        owners = dict(zip(names, headings.subsystems(names), strict=True))
        for index in listed:
            if (heading := known.pop(index)).key in VARIABLES:  # a subsystem's own cost is not judged
                known[index] = heading._replace(subsystem=owners[group_of[index]])
            group_of[index] = ""


def add_continuations(columns: Sequence[Column], known: Fields, group_of: dict[int, str], headings: Headings) -> None:
    """A vector's heading may be written once for several columns: at the first of them, or in the middle."""
    size = headings.size

    def is_free(index: int, heading: Heading) -> bool:
        if not 0 <= index < len(columns) or index in known:
            return False
        column = columns[index]
        return bool(column.samples) and (not column.levels or (column.is_spanned and column.text == heading.text))

    for index, heading in sorted(known.items()):
        if not heading.is_vector:
            continue
        wanted = len(headings.instance.resources) if heading.key == "slack" else size
        if heading.subsystem is not None and heading.last is not None:
            wanted = heading.last + 1 - heading.subsystem
        first = last = index
        if all(map(is_number, columns[index].samples)):
            while is_free(first - 1, heading) and not columns[first - 1].holds_text and first > 1:
                first -= 1
            while last - first + 1 < wanted and is_free(last + 1, heading):
                last += 1
            first = first if last - first + 1 == wanted else index
        else:  # a long vector is wrapped, and its bracket is still open
            while any(cell.endswith(",") or cell.count("(") > cell.count(")") for cell in columns[last].samples):
                if not is_free(last + 1, heading):
                    break
                last += 1
        for at in range(first, last + 1):
            known[at], group_of[at] = heading, group_of[index]


def add_subsystem_headings(
    columns: Sequence[Column], known: Fields, group_of: dict[int, str], headings: Headings
) -> None:
    """Columns that are headed by the subsystems hold their parts. Beside a column of subsystems, they may be types."""
    is_by_subsystem = any(heading.key == "subsystem" for heading in known.values())
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        if column.levels and column.position not in known:
            groups[group_of.get(column.position, "")].append(column)
    for group, unknown in groups.items():
        listed = [column for column in unknown if headings.names_subsystem(column.levels[-1])]
        if is_by_subsystem and headings.has_catalogue:
            for column in unknown:
                if (name := column.levels[-1]).isdigit() or headings.type_names.find(name):
                    known[column.position] = Heading("components", column.text, of=name)
        elif len(listed) > 1:
            upper = headings.claiming(listed[0].levels[-2]) if len(listed[0].levels) > 1 else None
            with suppress(InputError):
                for column, i in zip(listed, headings.subsystems([each.levels[-1] for each in listed]), strict=True):
                    known[column.position] = (upper or Heading("design", ""))._replace(text=column.text, subsystem=i)
                    group_of[column.position] = group
    if is_by_subsystem:
        for index, heading in known.items():
            if heading.key in ("type", "design", "n") and heading.subsystem is not None and headings.has_catalogue:
                known[index] = Heading("components", heading.text, of=str(heading.subsystem + 1))
            elif heading.key == "label" and headings.has_catalogue and squash(heading.text) in ("design", "solution"):
                known[index] = heading._replace(key="design") if not columns[index].holds_text else heading


def add_by_content(columns: Sequence[Column], known: Fields, headings: Headings, note: Callable[[str], None]) -> None:
    """A column of problems under any heading, and a program's objective where nothing else is its result."""
    has_result = any(each.key in (*AVAILABILITIES, "pair") or each.may_be_system for each in known.values())
    has_only_results = all(
        each.key in (*AVAILABILITIES, "pair", "label", "runs") or each.may_be_system for each in known.values()
    )
    for column in columns:
        heading = known.get(column.position)
        if heading and (heading.key != "label" or heading.is_told):
            continue
        # P1 and P2 are problems over mere results, and points where each has a cost or a design of its own.
        are_numbered = len(set(column.samples)) > 1 and all(map(headings.problems.is_numbered, column.samples))
        are_named = any(map(headings.problems.is_name, column.samples)) and squash(column.text) not in REMARKS
        if are_named or (are_numbered and has_only_results):
            known[column.position] = Heading("problem", column.text or column.name)
        elif not has_result and len(column.samples) == 1 and is_objective(column.text, column.samples[0]):
            note(f"{shown(column.text)} is taken for the availability")
            known[column.position], has_result = Heading("claimed", column.text), True


def is_objective(heading: str, cell: str) -> bool:
    """That of the one solution that a program ends with, which bears no penalty. In a list of them, some may."""
    return squash(heading) in _OBJECTIVES and 0.5 <= (rough_value(cell.strip("[]")) or 0) <= 1
