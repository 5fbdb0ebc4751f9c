"""Claims in JSON: a list of objects with the keys of a table, or the output of one of our own commands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric, is_blank, trimmed, unmarked
from arap_verify.files.claims.claim import Skipped, Unreadable
from arap_verify.files.claims.columns.header import Header, read_header
from arap_verify.files.claims.columns.levels import Column
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.layouts.own_results import OwnResult, is_result
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.problems import Attribution, Standing
from arap_verify.files.claims.records import Entry, Locator, Record, Value, label_in
from arap_verify.files.spelling import squash

# The keys whose objects are opened, each with what is put before the keys inside.
_NESTED = {"design": "", "solution": "", "use": "total ", "limits": "limit ", "slack": "slack ", "slacks": "slack "}


def json_records(document: object, headings: Headings, omissions: Omissions) -> Iterator[Record | Unreadable]:
    headers: dict[tuple[object, ...], Header] = {}
    items = _items(document)
    found = map(headings.find, {key for item in items if isinstance(item, dict) for key in item})
    peers = "the list" if any(heading and heading.key == "improvement" for heading in found) else None
    pairs = (pair for item in items if isinstance(item, dict) and not is_result(item) for pair in item.items())
    names = [str(value) for key, value in pairs if (heading := headings.find(key)) and heading.key == "problem"]
    standings = headings.problems.sort(names, are_names=True)
    beside = document.items() if isinstance(document, dict) and items != [document] else ()
    general = tuple(f"{key.replace('_', ' ')}: {_cell(value)}" for key, value in beside if value is not items)
    for text in general:
        omissions.omit("the key", text, "a remark")
    for number, item in enumerate(items, 1):
        place = f"claim {number}"
        if not isinstance(item, dict):
            message = f'found {shown(item)}; write an object such as {{"label": "GA", "claimed": 0.99}}'
            yield Unreadable(label=None, place=place, message=message)
        elif is_result(item):
            yield from OwnResult(item, headings.instance, headings.over, omissions.note).records()
        else:
            try:
                record = Record(None, [], _at(place), peers=peers, remarks=general)
                yield from _records(_flattened(item), record, headers, standings, headings, omissions)
            except InputError as error:
                label = label_in(item["label"]) if isinstance(item.get("label"), str) else None
                yield Unreadable(label=label, place=place, message=str(error))


def _at(place: str) -> Locator:
    return lambda _, __: place


def _items(document: object) -> list[Any]:
    if isinstance(document, list):
        return document
    if not isinstance(document, dict):
        raise InputError(f"found {shown(document)}; write a list of objects, one for each claim")
    keys = {squash(key): value for key, value in document.items()}
    if "subsystem" in keys and "limits" in keys:
        raise InputError("this is an instance; name the instance first, and the claims after it")
    if "error" in keys and len(keys) == 1:
        raise InputError(f"this is the output of a command that failed with {shown(keys['error'])}; run it again")
    return listed if isinstance(listed := keys.get("claims"), list) else [document]


def _flattened(item: dict[str, Any]) -> dict[str, Any]:
    """The keys of a "design" object stand beside the others, and so do those of "use" and "limits"."""
    if dict not in map(type, item.values()):
        return item
    flat: dict[str, Any] = {}
    for key, value in item.items():
        prefix = _NESTED.get(squash(key)) if isinstance(value, dict) else None
        pairs = {key: value} if prefix is None else {prefix + inner: each for inner, each in value.items()}
        if twice := flat.keys() & pairs:
            raise InputError(f"{shown(min(twice))} is given twice; keep one")
        flat |= pairs
    return flat


def _records(
    item: dict[str, Any],
    record: Record,
    headers: dict[tuple[object, ...], Header],
    standings: dict[str, Standing],
    headings: Headings,
    omissions: Omissions,
) -> Iterator[Record | Unreadable]:
    keys, values = tuple(item), [value if type(value) is Numeric else _value(value) for value in item.values()]
    # What "design" or "type" means is told by its value, so a header holds only for values of the same kinds.
    shape = (*keys, *[type(value) is Numeric or (bool(value), _text(value)[:1].isalpha()) for value in values])
    if shape not in headers:
        texts = map(_text, values)
        columns = [
            Column(at, (trimmed(keys[at]),), [] if is_blank(text) else [text], "") for at, text in enumerate(texts)
        ]
        headers[shape] = read_header(columns, headings, lambda at: f"key {at + 1}", omissions.note)
    header = headers[shape]
    omissions.skip(
        Skipped(
            heading=each.text,
            place=record.locate(None, None),
            suspect=omissions.suspect(each.text, [_text(values[each.position])]),
        )
        for each in header.unread
    )
    remarks = [f"{each.text.replace('_', ' ')}: {_text(values[each.position])}" for each in header.unread]
    record = record._replace(remarks=(*record.remarks, *remarks))
    for at, heading in header.problems.items():
        if not heading.of and (standing := standings.get(name := str(values[at]))):
            record = record._replace(attribution=Attribution(standing, name, heading.text))
    label = "" if header.label is None else values[header.label]
    if not isinstance(label, str):
        yield record.unreadable(f"{shown(label)} is no label; write text", field=keys[header.label or 0])
    elif all(str(values[at]).casefold() == each.of.casefold() for at, each in header.problems.items() if each.of):
        for name, fields in header.groups.items():
            entries = [Entry(heading, values[at]) for at, heading in fields.items()]
            yield record._replace(label=label_in(f"{name} {label}".strip() if name else label), entries=entries)


def _value(value: object) -> Value:
    return [_cell(item) for item in value] if isinstance(value, list) else _cell(value)


def _text(value: Value) -> str:
    return f"[{', '.join(value)}]" if isinstance(value, list) else str(value)


def _cell(value: object) -> str:
    """Whatever is neither a number nor text becomes text, to be named as not a number."""
    if isinstance(value, str):
        return value if isinstance(value, Numeric) else unmarked(trimmed(value))
    if isinstance(value, list):
        return f"[{', '.join(map(_cell, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_cell(each)}' for key, each in value.items())}}}"
    return "" if value is None else shown(value)
