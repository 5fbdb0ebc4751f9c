"""The lists of names in an instance, from the text that people write for them: paths, nodes and ``assumed``.

Whatever isn't recognised is left as it stands, for the schema to name with its fix.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from arap_verify.errors import InputError, located, shown
from arap_verify.files.documents import parse_toml
from arap_verify.files.spelling import Names, squash

_EVERY_NODE = ("all", "allnodes", "everynode", "allterminal")
# In the order in which they are tried, so that "New York, Boston" and "a-1 b-2" each have two nodes.
_SEPARATORS = (r"[,;\n]", r"<?-+>|[↔→–—]| - ", r"\s+", "-")


def tables_in(listed: object) -> list[dict[str, Any]]:
    """Those of a list of subsystems or of components."""
    return [table for table in listed if isinstance(table, dict)] if isinstance(listed, list) else []


def names_in(owner: Mapping[str, Any], key: str = "subsystem") -> Names:
    return Names(table["name"] for table in tables_in(owner.get(key)) if isinstance(table.get("name"), str))


def respell_paths(document: dict[str, Any]) -> None:
    """Spell the entries of ``paths`` as the subsystems that they mean."""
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


def list_in(key: str, text: str) -> list[object]:
    """``paths`` or ``assumed`` in one piece of text: as TOML or JSON would write it, or parted by semicolons."""
    if not text.lstrip().startswith("["):
        return [item.strip() for item in re.split(r"[;\n]" if key == "paths" else r"[,;\n]", text) if item.strip()]
    with located(key):
        listed: list[object] = parse_toml(f"{key} = {text}")[key]
        if key == "paths" and not all(isinstance(path, list) for path in listed):
            raise InputError(f'{shown(text)} is not a list of paths; write [["S1", "S2"], ["S3"]]')
    return listed


def respell_nodes(document: dict[str, Any]) -> None:
    if isinstance(terminals := document.get("terminals"), str) and squash(terminals) in _EVERY_NODE:
        document["terminals"] = "all"
    elif terminals is not None:
        document["terminals"] = _nodes("terminals", terminals)
    for row in tables_in(document.get("subsystem")):
        if "joins" in row:
            row["joins"] = _nodes("joins", row["joins"])


def _nodes(key: str, given: object) -> object:
    if isinstance(given, str) and given.lstrip().startswith("["):
        with located(key):
            return parse_toml(f"{key} = {given}")[key]
    if isinstance(given, str):
        for separator in _SEPARATORS:
            if len(nodes := [node.strip() for node in re.split(separator, given) if node.strip()]) > 1:
                return nodes
    return given
