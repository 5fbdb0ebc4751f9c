"""The two vocabularies of a table: a parts table's, and the paper's for format 1. The content tells which holds."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from arap_verify import caps
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular import headers, setting_rows
from arap_verify.files.instances.tabular.headings import RANGES, Heading, heading_of, is_unit, key_near, split_heading
from arap_verify.files.instances.tabular.setting_rows import LISTS, PROSE, settings_in
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import LONGEST_HEADING, REMARKS, squash
from arap_verify.files.tables.table import Row, Table
from arap_verify.problem.schema import LIMIT_KEYS, SUBSYSTEM_KEYS, TOP_KEYS

PAPER_RANGES = ("count", "reliability", "failure_rate", "repair_rate", "mttf", "mttr")
_LEAST_HEADINGS = 4  # of the paper's, for a row to be its header


class Dialect(NamedTuple):
    """``is_life`` tells the heading of a column that a part's row fills. ``settings`` are the keys to suggest."""

    heading: Callable[[str], Heading]
    setting_key: Callable[[str, Container[str]], Heading | None]
    heads_parts: Callable[[Row, headers.IsLife], bool]
    is_life: headers.IsLife
    settings: Sequence[str]


@lru_cache(maxsize=4096)
def _paper_heading(cell: str) -> Heading:
    """A coefficient is exact data, and a heading that format 1 has no place for has the key "unknown"."""
    if cell.startswith("#") or squash(cell) in (*REMARKS, "description", "source", "i", "no", "id"):
        return Heading("remark", cell)
    cell = cell[:LONGEST_HEADING]
    stem, unit = split_heading(re.sub(r"(?i)(v[\W_]*i?[\W_]*?)(?:\^2|²)", r"\g<1>2", cell))  # wv² has no footnote
    key, end = vocabulary.paper_subsystem_key(stem), None
    if key is None and (found := vocabulary.paper_range_end(stem)) and found[0] in PAPER_RANGES:
        key, end = found
    if key and vocabulary.paper_subsystem_key(unit) == key:
        unit = ""
    if key in PAPER_RANGES and (given := vocabulary.end_key(unit)):
        end, unit = given, ""
    if key in (*PAPER_RANGES, "kind", "name"):
        return Heading("subsystem" if key == "name" else key, stem, unit, end)
    if key:
        return Heading("data", key, unit, exact=True)
    # Beside each subsystem, "cost" would be its price, which this model has no place for.
    is_price = squash(stem) in ("cost", "c") and stem != "C"
    if (setting := _paper_setting(cell, ())) and setting.key not in (*PROSE, *LISTS) and not is_price:
        return setting
    general = heading_of(cell)
    return general if general.key in PAPER_RANGES and general.key in RANGES else Heading("unknown", stem, unit)


def _paper_setting(cell: str, _: Container[str]) -> Heading | None:
    if len(cell) > LONGEST_HEADING:
        return None
    stem, unit = split_heading(cell)
    key = "path" if squash(stem).rstrip("0123456789") == "path" else vocabulary.paper_setting_key(stem)
    unit = "" if vocabulary.paper_setting_key(unit) == key else unit
    if key is None or (unit and not is_unit(unit)):
        return None
    owner, _, name = key.partition(".")
    return Heading("limit", name, unit) if owner == "limits" else Heading(key, stem, unit)


def is_paper_heading(cell: str) -> bool:
    if cell[:1].isdigit():
        return False
    return _paper_heading(cell).key not in ("remark", "unknown") or _paper_setting(cell, ()) is not None


def _heads_paper(row: Row, _: headers.IsLife) -> bool:
    cells = [cell for cell in row.cells if cell and not is_number(cell)]
    if len(cells) < _LEAST_HEADINGS or ((setting := _paper_setting(cells[0], ())) and setting.key in LISTS):
        return False
    known = {heading for heading in map(_paper_heading, cells) if heading.key not in ("remark", "unknown")}
    return len(known) >= _LEAST_HEADINGS


PARTS = Dialect(heading_of, setting_rows.setting_key, headers.heads_parts, headers.is_life, setting_rows.SETTINGS)
PAPER = Dialect(
    _paper_heading,
    _paper_setting,
    _heads_paper,
    lambda cell: _paper_heading(cell).key in (*PAPER_RANGES, "data"),
    (*TOP_KEYS[:-2], "path", "budget", *(f"limits.{key}" for key in LIMIT_KEYS)),
)


def is_of_the_paper(tables: Sequence[Table], told: Iterable[str]) -> bool:
    """Whether a table is of format 1: it says so, or has the paper's coefficients and no formula.

    ``told`` are the headings and keys that the user's flags supply.
    """
    found, supplied = False, set(map(paper_key_near, told))
    for table in tables:
        for row in islice(table.rows(), caps.INSTANCE_ROWS):
            cells = [cell for cell in row.cells[:100] if cell and not is_number(cell)]
            if cells and squash(cells[0]).startswith("format"):
                stated = settings_in([cell for cell in row.cells if cell], lambda key: _paper_setting(key, ()), "")
                if stated and stated[0].heading.key == "format" and stated[0].cells[:1] in (["1"], ["2"]):
                    return stated[0].cells[0] == "1"
            keys_of_use = (re.split("[=:]", cell)[0].strip() for cell in cells if re.search("(?i)use|formula", cell))
            if "use" in cells or any(heading_of(key).key == "use" for key in keys_of_use):
                return False
            if len(cells) > 2 and not found and len(cells) == len(row.filled()[:100]):
                keys = set(map(paper_key_near, cells)) | supplied
                found = {"alpha", "beta"} <= keys or {"p", "q"} <= keys or {"kind", "weight", "volume", "a"} <= keys
    return found


@lru_cache(maxsize=4096)
def paper_key_near(cell: str) -> str | None:
    """The key of a subsystem that a heading was probably meant for, though it has a slip."""
    heading = _paper_heading(cell)
    if heading.key != "unknown":
        return heading.word if heading.key == "data" else vocabulary.RATE_OF_TIME.get(heading.key, heading.key)
    return key_near(squash(heading.word), SUBSYSTEM_KEYS)
