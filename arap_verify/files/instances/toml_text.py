"""An instance as TOML. It is laid out here, since tomli-w would put each end of a range on a line of its own."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from arap_verify.problem import general_schema, schema


def toml_text(data: dict[str, Any], comments: Mapping[str, Sequence[str]]) -> str:
    lines: list[str] = []
    for key in (general_schema if data["format"] == 2 else schema).TOP_KEYS:
        item, above = data.get(key), [f"# {line}" for line in comments.get(key, ())]
        if key in ("limits", "use", "subsystem") and (item or above):
            lines.append("")
        lines += above
        if item is None:
            continue
        if key == "subsystem":
            lines.append("\n\n".join("\n".join(["[[subsystem]]", *_subsystem(row)]) for row in item))
        elif key in ("limits", "use"):
            lines += [f"[{key}]", *_pairs(item)]
        else:
            lines += _pairs({key: item})
    return "\n".join(lines) + "\n"


def _subsystem(row: dict[str, Any]) -> list[str]:
    own = {key: value for key, value in row.items() if key != "component"}
    parts = row.get("component", [])
    if len(parts) == 1 and parts[0]["name"] == "T1":  # one type with no name of its own stands in the subsystem
        return _pairs(own | {key: value for key, value in parts[0].items() if key != "name"})
    return [*_pairs(own), *(["component = [", *(f"  {_value(part)}," for part in parts), "]"] if parts else [])]


def _pairs(table: dict[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _value(key)} = {_value(item)}" for key, item in table.items()
    ]


def _value(item: object) -> str:
    if isinstance(item, list):
        return f"[{', '.join(map(_value, item))}]"
    if isinstance(item, dict):
        return f"{{ {', '.join(_pairs(item))} }}"
    text = tomli_w.dumps({"x": item}).removeprefix("x = ").removesuffix("\n")
    if not unicodedata.is_normalized("NFC", text):  # the reader composes accents, but not escaped ones
        text = re.sub(r"[^\0-\x7f]", lambda letter: rf"\U{ord(letter[0]):08X}", text)
    return text
