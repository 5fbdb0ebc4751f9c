"""A network's nodes, from the text that people write for ``joins`` and ``terminals``."""

from __future__ import annotations

import re
from typing import Any

from arap_verify.errors import located
from arap_verify.files.documents import parse_toml
from arap_verify.files.spelling import squash

_EVERY_NODE = ("all", "allnodes", "everynode", "allterminal")
# In the order in which they are tried, so that "New York, Boston" and "a-1 b-2" each have two nodes.
_SEPARATORS = (r"[,;\n]", r"<?-+>|[↔→–—]| - ", r"\s+", "-")


def respell_nodes(document: dict[str, Any]) -> None:
    """What is neither text nor a list is left for the schema to name."""
    if isinstance(terminals := document.get("terminals"), str) and squash(terminals) in _EVERY_NODE:
        document["terminals"] = "all"
    elif terminals is not None:
        document["terminals"] = _nodes("terminals", terminals)
    for row in rows if isinstance(rows := document.get("subsystem"), list) else ():
        if isinstance(row, dict) and "joins" in row:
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
