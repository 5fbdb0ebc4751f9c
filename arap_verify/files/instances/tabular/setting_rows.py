"""The rows of a table that hold a value of the whole instance, such as ``budget,40000`` or ``mixing = yes``."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.headings import (
    OF_SUBSYSTEM,
    Heading,
    as_later_setting,
    heading_of,
    is_quoted,
    is_unit,
    key_near,
    loosely,
    resource_word,
    split_heading,
)
from arap_verify.files.instances.tabular.worded_values import (
    amount_and_remark,
    counts_and_remark,
    counts_for_each,
    is_amount,
    keys_and_amounts,
)
from arap_verify.files.instances.values import curve_pairs
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import LONGEST_HEADING, squash, words_of
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.units import figure_and_unit
from arap_verify.problem.settings import OF_INSTANCE, keys_where

PROSE, LISTS = ("name", "description", "source"), ("path", "paths", "assumed")
_TOP = ("format", *PROSE, "availability", "structure", "paths", "assumed")
_NO_KEYS = ("min", "max", "minimum", "maximum", "units", "parts", "components", "number")
_NUMERIC = ("limit", "mission_time", "operating_time", "count", *keys_where(kind="number"))
SETTINGS = (*_TOP[:-2], "mission_time", *OF_SUBSYSTEM, *LISTS, "budget")
_ABOUT_THE_SHEET = re.compile(
    "(?:date|rev|revision|version|issue|author|project|job|doc|document|drawing|page|sheet|year|table|exported|created"
    "|updated|checked|approved|prepared|client|site|plant|system|title|currency|units?|notes?)(?:no|number|id|by)?"
)
_TARGET = re.compile("(?:target|required)(?:system)?(?:availability|reliability)|(?:availability|reliability)target")
_DEFINITION = re.compile(r"(?:mtbf|mttf|μ) ?/ ?\(", re.IGNORECASE)  # of availability
_ASSIGNMENT = re.compile(r"(.+?) *(<=|≤|[=:]) *(.*)", re.DOTALL)
# The words that make a limit of a resource's name, as in "Total mass not to exceed", and those that may go with them.
_BOUNDING = words_of("limit max maximum budget cap ceiling allowance allocation available allowed permitted exceed")
_BESIDE_A_BOUND = words_of("total system overall the of on for is must may shall not to upper")


class Setting(NamedTuple):
    """A key, and the filled cells that follow it. The key "set" is one of ``--set``, which ``heading.word`` holds.

    ``remark`` is any text that follows the value.
    """

    heading: Heading
    cells: list[str]
    place: str
    remark: str = ""


KeyOf = Callable[[str], Heading | None]  # the setting that a cell names, in one dialect


def setting_key(cell: str, resources: Container[str]) -> Heading | None:
    """``resources`` holds the ``resource_word`` of each column, whose bare name in a row gives its limit."""
    if cell[:1].isdigit() or (len(cell) > LONGEST_HEADING and not is_quoted(cell)):
        return None
    heading, word = heading_of(cell), squash(cell)
    if is_quoted(cell):
        return heading if heading.key in ("use", "limit") else None
    if word.rstrip("0123456789") == "path":
        return Heading("path", cell)
    if word in ("rbd", "reliabilityblockdiagram", "systemstructure"):
        return Heading("structure", cell)
    if (key := vocabulary.top_key(cell)) in _TOP:
        return Heading(key, cell)
    if squash(heading.word) in ("systemdemand", "peakdemand") and squash(heading.word) not in resources:
        return heading._replace(key="demand")  # a bare "demand" is the limit on a column of that name, if there is one
    if limit := _limit_in(*split_heading(cell), resources):
        return limit
    loose = None if word in _NO_KEYS else loosely(Heading("data", split_heading(cell)[0]))
    if loose and loose.key in ("count", "needed") and heading.key in ("data", "limit"):
        return loose
    if heading.key in (*OF_SUBSYSTEM, "mission_time", "use", "limit") and word not in _NO_KEYS:
        return heading
    if heading.key == "data" and resource_word(heading.word) in resources:
        return heading._replace(key="limit")
    if (later := as_later_setting(heading)).key in (*OF_SUBSYSTEM, *OF_INSTANCE):
        return later
    if heading.key == "data" and heading_of(heading.unit).key == "mission_time":  # Design life (mission time)
        return Heading("mission_time", cell)
    return Heading("set", cell) if re.fullmatch(r"[^.]*\w\.[\w.]*[^\W\d]\w*", cell) else None


def _limit_in(stem: str, unit: str, resources: Container[str]) -> Heading | None:
    words = re.findall(r"[^\W_]+", stem.casefold())
    name = " ".join(word for word in words if word not in _BOUNDING and word not in _BESIDE_A_BOUND)
    is_limit = name and _BOUNDING.intersection(words) and heading_of(stem).key == "data"
    return Heading("limit", name, unit) if is_limit and resource_word(name) in resources else None


def settings_in(cells: Sequence[str], key_of: KeyOf, place: str) -> list[Setting] | None:
    """The settings in a row's filled cells, of which there may be several side by side. None if it starts with none."""
    key, values = _key_and_values(cells)
    if squash(key) in ("limit", "limits") and values and all(map(_ASSIGNMENT.fullmatch, values)):
        pairs = (_key_and_values([value]) for value in values)
        return [Setting(heading_of(f"limit {name.removesuffix(' limit')}"), amount, place) for name, amount in pairs]
    if squash(key) in ("limit", "limits", "use") and len(values) > 1 and not is_amount(values[0]):
        key, values = f"{'use' if squash(key) == 'use' else 'limit'} {values[0]}", values[1:]
    if (heading := key_of(key)) is None:
        return None
    if heading.key in (*PROSE, *LISTS, "structure", "use", "redundancy", "terminals") or not values:
        return [Setting(heading, values, place)]
    if heading.key == "demand" and curve_pairs(" ".join(values)):
        return [Setting(heading, values, place)]
    if key != cells[0] and not is_amount(values[0]) and len(list(settings_in_prose(cells[0], key_of, place))) > 1:
        return None  # a sentence, which is read as prose
    if heading.key == "availability" and _DEFINITION.search(values[0]):
        return None
    return _value_and_what_follows(heading, values, key_of, place)


def _value_and_what_follows(heading: Heading, values: list[str], key_of: KeyOf, place: str) -> list[Setting]:
    """After one value may come its unit, a remark, and further settings. A second number is kept, to be refused."""
    value, *rest = values[1:] if values[0] in ("<=", "≤", "=") and len(values) > 1 else values
    if rest and is_unit(value) and is_amount(rest[0]):
        value, rest = rest[0], [value, *rest[1:]]
    if heading.key == "count" and not heading.end and (worded := counts_and_remark(value)):
        value, end, remark = worded
        heading, rest = heading._replace(end=end), [remark, *rest] if remark else rest
    elif heading.key in _NUMERIC and not value.startswith("#"):
        value, remark = amount_and_remark(value)
        rest = [remark, *rest] if remark else rest
    if rest and not heading.unit and is_unit(rest[0]) and not (len(rest) > 1 and is_amount(rest[1])):
        heading, rest = heading._replace(unit=rest[0]), rest[1:]
    if heading.key == "count" and not heading.end and len(rest) == 1 and is_number(value) and is_number(rest[0]):
        value, rest = f"{value}:{rest[0]}", []
    for start, cell in enumerate(rest):
        if cell.startswith("#"):
            break
        if (more := settings_in(rest[start:], key_of, place)) and more[0].cells:
            return [Setting(heading, [value], place, " : ".join(rest[:start])), *more]
        if is_amount(cell):
            return [Setting(heading, [value, cell], place)]
    return [Setting(heading, [value], place, " : ".join(rest))]


def settings_in_prose(text: str, key_of: KeyOf, place: str) -> Iterator[Setting]:
    """Those of a sentence such as "Budget $40,000; mission time is 5 years; up to 4 units per subsystem"."""
    for cell, end in counts_for_each(text):
        yield Setting(Heading("count", "count", end=end), [cell], place)
    for key, amount in keys_and_amounts(text):
        heading = key_of(key)
        # "Weight 42 kg" may be about one part, whereas "max weight" is a limit.
        is_bare = heading is not None and heading.key == "limit" and squash(heading.word) == squash(key) != "budget"
        if heading and heading.key in ("limit", "mission_time", "count") and not is_bare:
            yield Setting(heading, [amount], place)


def is_target(cell: str) -> bool:
    return _TARGET.fullmatch(squash(cell[:50])) is not None


def require_not_misspelt(cells: Sequence[str], known: Sequence[str], skip_flag: str) -> None:
    """A title is skipped, and a setting with a slip in its key must not be taken for one."""
    key, values = _key_and_values(cells)
    if not values or is_blank(values[0]) or _ABOUT_THE_SHEET.fullmatch(squash(key).rstrip("0123456789")):
        return
    if _is_true_of_units(key, values[0]) or _DEFINITION.search(values[0]):
        return
    if is_target(key):
        raise InputError(f"a target is no part of an instance; give it to solve --target, with {skip_flag}")
    is_sentence = key != cells[0] and values[0].count(" ") > 2
    near = not is_sentence and key_near(heading_of(key).word.lower(), known)
    if near or is_amount(values[0]) or re.match(r"(?i)(?:series|parallel|vote) ?\(|(?:cold )?standby$", values[0]):
        slip = f"{suggestion(key, known)} Or " if near else ""
        raise InputError(
            f"unknown key {shown(key)}; {slip}say what it is with {column_flag(key, 'KEY')}, where KEY is a setting "
            f"such as budget, max weight, mission time or count; or, if it changes nothing, give {skip_flag}"
        )


def _is_true_of_units(left: str, right: str) -> bool:
    """Whether it says what the reader takes anyway, as "1 year = 8760 h" does."""
    (first, one), (second, other) = figure_and_unit(left), figure_and_unit(right)
    factor = one.factor_to(other) if one and other and first == "1" else None
    return factor is not None and str(factor) == re.sub("[, ]", "", second)


def _key_and_values(cells: Sequence[str]) -> tuple[str, list[str]]:
    """The key has a cell of its own, or shares one with the value, as in ``t = 100`` and ``weight <= 120``."""
    first, *values = cells
    if is_quoted(first) or len(first) > 10**6 or not (parts := _ASSIGNMENT.fullmatch(first)):
        return first, values
    key = f"{parts[1]} limit" if parts[2] in ("<=", "≤") and heading_of(parts[1]).key == "data" else parts[1]
    return key, [*filter(None, [parts[3]]), *values]
