"""Claims in JSON: a list of objects with the keys of a table, or the output of ``solve`` or ``compare``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric, trimmed
from arap_verify.files.claims.claim import Unreadable
from arap_verify.files.claims.header import Header, Note, read_header
from arap_verify.files.claims.headings import Headings
from arap_verify.files.claims.records import Record, Value, label_in
from arap_verify.files.claims.results import is_result, result_records
from arap_verify.files.spelling import squash
from arap_verify.problem.instance import Instance


def records_of(document: object, instance: Instance, headings: Headings, note: Note) -> Iterator[Record | Unreadable]:
    headers: dict[tuple[str, ...], Header] = {}
    for number, item in enumerate(_items(document), 1):
        place = f"claim {number}"
        if not isinstance(item, dict):
            message = f'found {shown(item)}; write an object such as {{"label": "GA", "claimed": 0.99}}'
            yield Unreadable(label=None, place=place, message=message)
        elif is_result(item):
            yield from result_records(item, instance, note)
        else:
            try:
                yield _record(_flattened(item), place, headers, headings, note)
            except InputError as error:
                label = label_in(item["label"]) if isinstance(item.get("label"), str) else None
                yield Unreadable(label=label, place=place, message=str(error))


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


def _flattened(item: dict[str, Any]) -> list[tuple[str, Any]]:
    """The keys of a "design" object stand beside the others."""
    pairs: list[tuple[str, Any]] = []
    for key, value in item.items():
        if key.strip().lower() != "design" or isinstance(value, str):
            pairs.append((key, value))
        elif isinstance(value, dict):
            pairs += value.items()
        elif value is not None:
            raise InputError(f"design is {shown(value)}; write an object with counts, failure_rates and repair_rates")
    return pairs


def _record(
    pairs: list[tuple[str, Any]], place: str, headers: dict[tuple[str, ...], Header], headings: Headings, note: Note
) -> Record | Unreadable:
    record = Record(None, [], lambda _, __: place)
    keys = tuple(trimmed(key) for key, _ in pairs)
    if keys not in headers:
        headers[keys] = read_header(enumerate(keys), headings, lambda position: f"key {position + 1}", note)
    header = headers[keys]
    if header.label is not None:
        if not isinstance(label := _value(pairs[header.label][1]), str):
            return record.unreadable(f"{shown(label)} is no label; write text", field=keys[header.label])
        record = record._replace(label=label_in(label))
    record.entries.extend(
        (heading, _value(pairs[position][1]), None, None) for position, heading in header.fields.items()
    )
    return record


def _value(value: object) -> Value:
    return [_cell(item) for item in value] if isinstance(value, list) else _cell(value)


def _cell(value: object) -> str:
    """Whatever is neither a number nor text becomes text, to be named as not a number."""
    if isinstance(value, str):
        return value if isinstance(value, Numeric) else trimmed(value)
    return "" if value is None else shown(value)
