"""Format 1's values and dotted keys, and the lists that both formats have, as the schema knows them.

Whatever isn't recognised is left as it stands, for the schema to name with its fix.
"""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from arap_verify.errors import InputError, located, shown
from arap_verify.files.cells import Numeric
from arap_verify.files.documents import parse_toml
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.vocabulary import LIST_KEYS, PROSE_KEYS, RATE_OF_TIME
from arap_verify.files.numbers import Notation
from arap_verify.files.spelling import Names
from arap_verify.problem import values
from arap_verify.problem.schema import LIMIT_KEYS, RANGE_KEYS

# Text in a document has no neighbours that could settle what 1,000 means.
_NOTATION = Notation()


def respell_value(key: str, value: object) -> tuple[str, object]:
    """Numbers from their text, words in the format's spelling, and rates from mean times."""
    if key in ("kind", "availability"):
        return key, (vocabulary.word_for(key, value) or value) if isinstance(value, str) else value
    if key in (*PROSE_KEYS, *LIST_KEYS, "limits", "subsystem"):
        return key, str(value) if isinstance(value, str) else value
    with located(key):
        if isinstance(value, str):
            is_range = key in (*RANGE_KEYS, *RATE_OF_TIME) and not isinstance(value, Numeric)
            value = _NOTATION.ends(value) if is_range else _NOTATION.number(value)
        elif isinstance(value, list | tuple) and len(value) == 2:
            value = [_NOTATION.number(end) if isinstance(end, str) else end for end in value]
    if key in RATE_OF_TIME:
        times = values.value_range(key, value, values.positive)
        return RATE_OF_TIME[key], [float(1 / Fraction(repr(time))) for time in reversed(times)]
    return key, value


def names_in(document: dict[str, Any]) -> Names:
    rows = listed if isinstance(listed := document.get("subsystem"), list) else []
    return Names(row["name"] for row in rows if isinstance(row, dict) and isinstance(row.get("name"), str))


def respell_key(text: str, names: Names | None = None) -> str | None:
    """A key of ``--set`` or ``assumed``: s7.Volume is S7.volume. A mean time keeps its own name."""
    if text.removeprefix("limits.") in LIMIT_KEYS:
        return "limits." + text.removeprefix("limits.")
    owner, dot, field = text.rpartition(".")
    name = names.find(owner) if names else None
    if not dot or (name is None and vocabulary.top_key(owner) == "limits"):
        return vocabulary.setting_key(text)
    return f"{name or owner}.{key}" if (key := vocabulary.subsystem_key(field)) else None


def respell_paths(document: dict[str, Any]) -> None:
    """Spell the entries of ``paths`` as the subsystems that they mean, in either format."""
    names = names_in(document)

    def path(given: object) -> object:
        if isinstance(given, str):
            given = [given] if names.find(given) else re.split(r" *(?:,|->|→) *| +", given.strip(" ()[]{}"))
        if not isinstance(given, list):
            return given
        return [(names.find(str(name)) or str(name)) if isinstance(name, str) else name for name in given]

    if isinstance(paths := document.get("paths"), str):
        document["paths"] = [path(given) for given in list_in("paths", paths)]
    elif isinstance(paths, list):  # a bare name is left alone: ["S1", "S2"] could be one path or two
        document["paths"] = [path(given) if isinstance(given, list) else given for given in paths]


def respell_assumed(document: dict[str, Any], entries: list[object]) -> list[object]:
    names = names_in(document)

    def entry(given: object) -> object:
        if not isinstance(given, str) or not (key := respell_key(given, names)):
            return given
        owner, dot, field = key.rpartition(".")
        return owner + dot + RATE_OF_TIME.get(field, field)

    return [entry(given) for given in entries]


def list_in(key: str, text: str) -> list[object]:
    """``paths`` or ``assumed`` in one piece of text: as TOML or JSON would write it, or parted by semicolons."""
    if not text.lstrip().startswith("["):
        return [item.strip() for item in re.split(r"[;\n]" if key == "paths" else r"[,;\n]", text) if item.strip()]
    with located(key):
        listed: list[object] = parse_toml(f"{key} = {text}")[key]
        if key == "paths" and not all(isinstance(path, list) for path in listed):
            raise InputError(f'{shown(text)} is not a list of paths; write [["S1", "S2"], ["S3"]]')
    return listed
