"""Claims in JSON: a list of objects with the keys of a table, or the output of one of our own commands."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric, is_blank, trimmed, unmarked
from arap_verify.files.claims.claim import Doubt, Skipped, Unreadable
from arap_verify.files.claims.columns.header import Header, read_header
from arap_verify.files.claims.columns.levels import Column
from arap_verify.files.claims.columns.meanings import is_objective
from arap_verify.files.claims.columns.unread import doubts_of_columns
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.layouts.own_results import OwnResult, is_result
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.problems import Attribution, Standing
from arap_verify.files.claims.records import Entry, Locator, Record, Records, Value, label_in
from arap_verify.files.spelling import REMARKS, squash

# The keys whose objects are opened, each with what is put before the keys inside.
_NESTED = {"design": "", "solution": "", "use": "total ", "limits": "limit ", "slack": "slack ", "slacks": "slack "}


def json_records(document: object, headings: Headings, omissions: Omissions) -> Records:
    items = _items(document)
    objects = _Objects(items, headings, omissions)
    found = map(headings.find, {key for item in items if isinstance(item, dict) for key in item})
    peers = "the list" if any(heading and heading.key == "improvement" for heading in found) else None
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
                yield from objects.records(_flattened(item), record)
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


class _Objects:
    """Reads each object of a list as a table of one row. Only its problem depends on the others."""

    def __init__(self, items: list[Any], headings: Headings, omissions: Omissions) -> None:
        self._headings, self._omissions = headings, omissions
        self._headers: dict[tuple[object, ...], tuple[Header, tuple[Doubt, ...]]] = {}
        self._is_name = lru_cache(maxsize=4096)(headings.problems.is_name)
        texts: dict[str, list[str]] = defaultdict(list)
        for item in items:
            if isinstance(item, dict) and not is_result(item):
                with suppress(InputError):  # which is reported when the object is read
                    for key, value in _flattened(item).items():
                        texts[key].append(_cell(value))
        self._standings = {key: self._problems_under(trimmed(key), own) for key, own in texts.items()}

    def records(self, item: dict[str, Any], record: Record) -> Records:
        """``record`` has the object's place, and what is said of the whole list."""
        keys, values = tuple(item), [value if type(value) is Numeric else _value(value) for value in item.values()]
        header, doubts = self._header(keys, values)
        unread = [(column.text, _text(values[column.position])) for column in header.unread]
        self._omissions.skip(
            Skipped(heading=key, place=record.locate(None, None), suspect=self._omissions.suspect(key, [text]))
            for key, text in unread
        )
        unknown = [column.position for column in header.unread if not self._headings.find(column.text)]
        attributions = [
            Attribution(standing, _text(values[at]), trimmed(keys[at]))
            for at in (*header.problems, *unknown)
            if (standing := self._standings[keys[at]].get(_text(values[at])))
        ]
        record = record._replace(
            attribution=max(attributions, key=lambda each: each.standing.value, default=None),
            remarks=(*record.remarks, *(f"{key.replace('_', ' ')}: {text}" for key, text in unread)),
            doubts=doubts,
        )
        # The header takes a label such as "Series system" for a problem, and it is still the label.
        labels = (at for at in header.problems if (own := self._headings.find(keys[at])) and own.key == "label")
        at = next(labels, None) if header.label is None else header.label
        label = "" if at is None else values[at]
        if not isinstance(label, str):
            yield record.unreadable(f"{shown(label)} is no label; write text", field=keys[at or 0])
            return
        for name, fields in header.groups.items():
            entries = [Entry(heading, values[at]) for at, heading in fields.items()]
            yield record._replace(label=label_in(f"{name} {label}".strip() if name else label), entries=entries)

    def _problems_under(self, key: str, texts: list[str]) -> dict[str, Standing]:
        """Any key may hold the names of problems. Among labels, only those that are such a name are taken for one."""
        headings, heading = self._headings, self._headings.find(key)
        if heading and heading.key == "problem" and heading.of:
            return headings.problems.sort(texts, heading.of, are_names=True)
        if heading and heading.key == "label" and not heading.is_told:
            texts = list(filter(self._is_name, texts))
        elif heading is None:
            is_remark = squash(key) in REMARKS or key.startswith("#")
            if is_remark or not any(self._is_name(text) for text in texts if not isinstance(text, Numeric)):
                return {}
        elif heading.key != "problem":
            return {}
        if not (names := [text for text in texts if not is_blank(text)]):
            return {}
        standings = headings.problems.sort(names, headings.chosen_problem(), are_names=True)
        return standings and dict.fromkeys(texts, Standing.UNSURE) | standings  # an empty one may be any

    def _header(self, keys: tuple[str, ...], values: list[Value]) -> tuple[Header, tuple[Doubt, ...]]:
        """With the doubts that its unread keys raise."""
        shape = (*keys, *map(self._kind_of, keys, values))
        if shape not in self._headers:
            columns = [
                Column(at, (trimmed(keys[at]),), [] if is_blank(text) else [text], "")
                for at, text in enumerate(map(_text, values))
            ]
            header = read_header(columns, self._headings, lambda at: f"key {at + 1}", self._omissions.note)
            # Programs write many a key of their own, so one that may be a limit holds back only a refutation.
            doubts = (replace(doubt, reach="refutation") for doubt in doubts_of_columns(header, [], self._headings))
            self._headers[shape] = header, tuple(doubts)
        return self._headers[shape]

    def _kind_of(self, key: str, value: Value) -> object:
        """What "design" or "fitness" means is told by its value, so a header holds only for like values."""
        if type(value) is Numeric:
            return self._headings.find(key) is None and is_objective(key, value)
        text = _text(value)
        return bool(value), text[:1].isalpha(), self._is_name(text), is_objective(key, text)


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
