"""The links of a network in a parts table, whose columns ``from`` and ``to`` hold the two ends of ``joins``."""

from __future__ import annotations

from collections.abc import Collection, Container, Mapping
from typing import Any

from arap_verify.errors import shown
from arap_verify.files.cells import text_of
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.headings import Heading
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row

END_NAMES = {"low": "from", "high": "to"}  # the two are kept as the ends of a range are
_PAIRS = (("from", "to"), ("fromnode", "tonode"), ("node1", "node2"), ("nodea", "nodeb"))
_OF_OTHER_USES = ("source", "target")  # these are ends only in a table that gives terminals
_OF_A_LINK = ("link", "edge", "arc")


def link_headings(
    headings: Mapping[int, Heading], written: Mapping[int, str], data: Container[str], has_terminals: bool
) -> dict[int, Heading]:
    """The headings that mean something else once both ends are there. ``data`` are the words of limits and formulas."""
    words = {
        squash(heading.word if heading.told else written.get(index, "")): index
        for index, heading in headings.items()
        if heading.key != "skip" and not heading.exact and heading.word not in data and squash(heading.word) not in data
    }
    for pair in (*_PAIRS, _OF_OTHER_USES) if has_terminals else _PAIRS:
        if all(word in words for word in pair):
            found = {
                words[word]: Heading("joins", word, end=end, told=True)
                for word, end in zip(pair, END_NAMES, strict=True)
            }
            if not any(heading.key == "subsystem" for heading in headings.values()):
                found |= {words[word]: Heading("subsystem", word) for word in _OF_A_LINK if word in words}
            return found
    return {}


def link_name(row: Row, of_subsystem: Mapping[int, Heading], taken: Collection[str]) -> str | None:
    """For a link that no column names: its ends, and a number if that name is ``taken``."""
    ends = [text_of(row.cell(index)) for index, heading in of_subsystem.items() if heading.key == "joins"]
    if not ends or not all(ends):
        return None
    name, copies = "-".join(ends), 1
    while name in taken:
        copies += 1
        name = f"{'-'.join(ends)} ({copies})"
    return name


def join_ends(values: dict[str, Any], place: str, log: Log) -> None:
    """Put a subsystem's two ends together."""
    ends = {end: values.pop(f"joins_{end}", None) for end in END_NAMES}
    if None not in ends.values():
        values["joins"] = list(ends.values())
    elif any(ends.values()):
        missing = next(END_NAMES[end] for end, node in ends.items() if node is None)
        log.fault(f"{place}: the link has no node under {shown(missing)}; fill it in")


def require_terminals(content: Mapping[str, Any], block: Block, of_subsystem: Mapping[int, Heading], log: Log) -> None:
    """Taken for a series, a table of links would be another problem."""
    flags = [block.flag(index, "skip") for index, heading in of_subsystem.items() if heading.key == "joins"]
    if flags and "terminals" not in content:
        log.fault(
            "the rows are the links of a network, so say which nodes must stay connected: add a row terminals,all or "
            f"terminals,a,b or give --set terminals=all; or, if they are no network, give {' '.join(flags)}"
        )
