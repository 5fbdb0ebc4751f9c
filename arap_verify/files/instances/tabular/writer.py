"""An instance as the rows of a table: its settings, and then a header over its subsystems or its parts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from arap_verify.errors import in_full
from arap_verify.files.cells import as_cell, is_blank
from arap_verify.files.instances.tabular.headers import is_heading, is_life
from arap_verify.files.instances.tabular.headings import OF_SUBSYSTEM, heading_of, loose_name, resource_word
from arap_verify.files.instances.tabular.layout import MARKUP
from arap_verify.files.instances.tabular.resources import default_name, is_about_money
from arap_verify.files.instances.tabular.sheet import is_plain_name
from arap_verify.files.tables.output import Cell
from arap_verify.problem import general_schema
from arap_verify.problem.schema import RANGE_KEYS, SUBSYSTEM_KEYS, TOP_KEYS
from arap_verify.problem.settings import COMPONENT_KEYS, keys_in_force

_ASSUMED_IN_A_ROW = 10
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def table_rows(data: dict[str, Any], comments: Mapping[str, Sequence[str]]) -> list[list[Cell]]:
    is_general = data["format"] == 2
    rows: list[list[Cell]] = []
    for key in general_schema.TOP_KEYS if is_general else TOP_KEYS:
        if key == "subsystem":
            rows.append([])
        rows += [[f"# {line}"] for line in comments.get(key, ())]
        if (item := data.get(key)) is None:
            continue
        if key == "subsystem" and is_general:
            rows += _part_rows(item, list(data["limits"]), general_schema.data_names(data))
        elif key == "subsystem":
            rows += _paper_rows(item)
        elif key in ("limits", "use"):
            rows += [[_dotted(key, name), _cell(value)] for name, value in item.items()]
        elif key == "paths":
            rows += [["path", *map(_cell, path)] for path in item]
        elif key == "terminals" and item != "all":
            rows.append([key, *map(_node, item)])
        elif key == "demand":
            rows.append(["system demand", _curve(item) if isinstance(item, list) else item])
        elif key == "assumed":
            # In a cell that isn't quoted, a comma or a semicolon would part the entry in two.
            cells = [as_cell(entry, quoted=re.search("[,;*<]", entry) is not None) for entry in item]
            rows += [[key, *cells[i : i + _ASSUMED_IN_A_ROW]] for i in range(0, len(cells), _ASSUMED_IN_A_ROW)]
        elif is_general and key in ("name", "description", "source"):
            rows.append([key, as_cell(item, quoted=True) if is_heading(item) or is_life(item) else _cell(item)])
        else:
            rows.append([key, _cell(item)])
    return rows


def _part_rows(subsystems: list[dict[str, Any]], resources: list[str], own_words: set[str]) -> list[list[Cell]]:
    """A subsystem's name is in each of its rows, and its own values are in the first."""
    parts = [part for subsystem in subsystems for part in subsystem["component"]]
    own = [key for key in OF_SUBSYSTEM[1:] if any(key in subsystem for subsystem in subsystems)]
    ends = ["from", "to"] if "joins" in own else []
    own = [key for key in own if key != "joins"]
    formulas = list(dict.fromkeys(name for subsystem in subsystems for name in subsystem.get("use", {})))
    used = dict.fromkeys(key for part in parts for key in part)
    lives = [key for key in keys_in_force(COMPONENT_KEYS[1:], own_words) if key in used]
    ranged = {key for part in parts for key in lives if isinstance(part.get(key), list)}
    data = [name for name in used if name not in ("name", *lives)]

    header = ["subsystem", "component", "count_low", "count_high", *ends, *own]
    header += [heading for key in lives for heading in ([f"{key}_low", f"{key}_high"] if key in ranged else [key])]
    alike = Counter(map(resource_word, {*data, *resources}))
    header += [name if _is_plain(name) and alike[resource_word(name)] == 1 else _exact(name) for name in data]
    rows: list[list[Cell]] = [[*header, *(_dotted("use", name) for name in formulas)]]
    spellings = Counter(loose_name(subsystem["name"]) for subsystem in subsystems)
    for subsystem in subsystems:
        name = subsystem["name"]
        is_plain = is_plain_name(name, resources + data) and spellings[loose_name(name)] == 1
        before = [
            *subsystem["count"],
            *map(_node, subsystem.get("joins", ())),
            *(_cell(subsystem.get(key)) for key in own),
        ]
        after = [_cell(subsystem.get("use", {}).get(resource)) for resource in formulas]
        for part in subsystem["component"]:
            row = [as_cell(name, quoted=not is_plain), _cell(part["name"]), *before]
            for key in lives:
                value = part.get(key)
                row += value if isinstance(value, list) else [value] * (2 if key in ranged else 1)
            rows.append([*row, *map(part.get, data), *after])
            before, after = [None] * len(before), [None] * len(after)
    return rows


def _node(name: str) -> str:
    """Words that could make the row a header, or leave the cell empty, are put in quotes."""
    is_word = _WORD.fullmatch(name) and not (is_blank(name) or is_life(name) or name == "ditto")
    return as_cell(name, quoted=not (is_word or re.fullmatch("[1-9][0-9]?", name)))


def _curve(entries: list[dict[str, float]]) -> str:
    return " ".join(f"{_unmistakable(entry['level'])}:{_unmistakable(entry['share'])}" for entry in entries)


def _unmistakable(number: float) -> str:
    """As text, 1.125 could have a thousands mark."""
    text = in_full(number)
    return f"{text}0" if re.fullmatch(r"[0-9]+\.[0-9]{3}", text) else text


def _is_plain(name: str) -> bool:
    """Whether a column with this heading is read as data of this very name."""
    is_word = _WORD.fullmatch(name) is not None and not name[-1].isdigit() and "total" not in name
    is_word = is_word and (name == "cost" or not is_about_money(name))
    return is_word and heading_of(name)[:3] == ("data", name, "") and default_name(name) == name


def _exact(name: str) -> str:
    return as_cell(f"data.{name}", quoted=not _is_whole(f"data.{name}", name))


def _dotted(owner: str, name: str) -> str:
    return as_cell(f"{owner}.{name}", quoted=not _is_whole(f"{owner}.{name}", name))


def _is_whole(heading: str, name: str) -> bool:
    return _WORD.fullmatch(name) is not None and heading_of(heading).word == name


def _paper_rows(subsystems: list[dict[str, Any]]) -> list[list[Cell]]:
    used = {key for row in subsystems for key in row}
    keys = [
        "name",
        "kind",
        *sorted((key for key in SUBSYSTEM_KEYS[2:] if key in used), key=lambda k: k not in RANGE_KEYS),
    ]
    rows: list[list[Cell]] = [[]]
    for key in keys:
        rows[0] += [f"{key}_low", f"{key}_high"] if key in RANGE_KEYS else [key]
    for row in subsystems:
        rows.append([])
        for key in keys:
            rows[-1] += row.get(key, [None, None]) if key in RANGE_KEYS else [_cell(row.get(key))]
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return " or ".join(value)
    return as_cell(value, quoted=value.startswith(MARKUP)) if isinstance(value, str) else value
