"""Designs in one cell, as papers print them for a catalogue: ``333 11 444`` lists the type of each part."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files.cells import is_blank
from arap_verify.files.numbers import is_number, without_numpy
from arap_verify.files.spelling import Names
from arap_verify.problem.options import SubsystemModel

_GROUP = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SEPARATORS = (r"[;|/]", r",", r"\s+", r"[-–—]", r"[,\s]+")
_REPEATED = re.compile(r"([0-9]{1,4}) ?[×x*] ?(\S.*)|(\S.*?) ?[×x*] ?([0-9]{1,4})")
_NUMBERED_TYPE = re.compile(r"(?:type ?)?([0-9]{1,3})(?:\.0*)?", re.IGNORECASE)


def counts_by_type(cell: str, models: Sequence[SubsystemModel], *, are_counts: bool = False) -> list[list[str]]:
    """For each subsystem, the count of each type. ``are_counts`` tells that the cell can't be a list of parts."""
    text, widths = without_numpy(cell).strip(), [len(model.types) for model in models]
    flat = [item for item in re.split(r"[\s,;|()\[\]{}]+", text) if item]
    groups = _groups(text, len(models))
    if groups is None:
        if len(flat) == sum(widths) and all(map(is_number, flat)):
            items = iter(flat)
            return [[next(items) for _ in range(width)] for width in widths]
        raise InputError(
            f"{shown(cell)} has {len(flat)} entries, and the instance has {len(models)} subsystems with "
            f"{sum(widths)} types in all; list each subsystem's parts, as in 333 11 444, or give a count for each type"
        )
    listed = [_items(group, model) for group, model in zip(groups, models, strict=True)]
    fits_catalogue = list(map(len, listed)) == widths and all(is_number(item) for items in listed for item in items)
    if fits_catalogue and (are_counts or any(float(item) == 0 for items in listed for item in items if item.isdigit())):
        return listed
    if are_counts:
        raise InputError(f"{shown(cell)} doesn't give each subsystem a count for each of its types; add the zeros")
    has_separators = any(len(items) > 1 and not group.isdigit() for items, group in zip(listed, groups, strict=True))
    if fits_catalogue and len(models) > 1 and has_separators:
        raise InputError(
            f"{shown(cell)} may list each part's type, or the count of each type; "
            "write the parts with no separator, as in 333 11, or head the counts components"
        )
    is_padded = len(set(map(len, listed))) == 1
    return [
        tally(types_in(group, model, is_padded=is_padded), model) for group, model in zip(groups, models, strict=True)
    ]


def types_in(text: str, model: SubsystemModel, *, is_padded: bool = False) -> list[int]:
    """The type, from 0, of each part in one subsystem's list. A lone 0 or a dash is an empty subsystem."""
    items = [] if is_blank(text) else _items(text.strip("()[]{} "), model)
    if items == ["0"] or is_padded:
        items = [item for item in items if item != "0"]
    types = []
    for item in items:
        repeated = None if _name(item, model) else _REPEATED.fullmatch(item)
        if repeated and is_number(repeated[2] or repeated[3]):
            raise InputError(f"{shown(item)} doesn't say which is the type; write its name, or list each part")
        count, name = (repeated[1] or repeated[4], repeated[2] or repeated[3]) if repeated else ("1", item)
        types += [type_number(name, model)] * int(count)
    return types


def type_number(text: str, model: SubsystemModel) -> int:
    """From 0. A number beyond the catalogue is for the verdict."""
    names = [part.name for part in model.types]
    if name := _name(text, model):
        return names.index(name)
    if (number := _NUMBERED_TYPE.fullmatch(text)) and 0 < int(number[1]) <= caps.COUNT:
        return int(number[1]) - 1
    fix = "types are numbered from 1" if is_number(text) else suggestion(text, names)
    raise InputError(f"{shown(model.name)} has no type {shown(text)}; {fix}")


def tally(types: Sequence[int], model: SubsystemModel) -> list[str]:
    counts = Counter(types)
    return [str(counts[kind]) for kind in range(max(len(model.types), max(types, default=0) + 1))]


def _name(text: str, model: SubsystemModel) -> str | None:
    return Names(part.name for part in model.types).find(text)


def _groups(text: str, size: int) -> list[str] | None:
    """The cell parted into one piece for each subsystem, by its brackets or its strongest separator."""
    inner = [group.strip() for group in _GROUP.findall(text)]
    if len(inner) == size and not re.search(r"\w", _GROUP.sub("", text)):
        return inner
    if len(inner) == 1 and text[0] in "([{" and text[-1] in ")]}":
        text = inner[0]
    if size == 1:
        return [text]
    for separator in _SEPARATORS:
        if len(pieces := re.split(separator, text.rstrip(",;. "))) == size:
            return [piece.strip(" '\"") for piece in pieces]
        if len(pieces) > 1 and separator == _SEPARATORS[0]:
            break
    return None


def _items(group: str, model: SubsystemModel) -> list[str]:
    """One subsystem's entries. Digits that stand together are one entry each."""
    if _name(group, model):
        return [group]
    if re.fullmatch("[0-9]{2,}", group):
        if len(model.types) > 9 and len(group) == 2 and 0 < int(group) <= len(model.types):
            if "0" in group:
                return [group]
            raise InputError(f"{shown(group)} may be one type or two parts; write its name, or {group[0]}+{group[1]}")
        return list(group)
    items: list[str] = []
    for piece in filter(None, (piece.strip(" '\"") for piece in re.split(r"[+,;&]", group))):
        is_one = _name(piece, model) or _REPEATED.fullmatch(piece) or _NUMBERED_TYPE.fullmatch(piece)
        items += [piece] if is_one else piece.split()
    return items
