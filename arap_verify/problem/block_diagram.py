"""Block diagrams written as text: nested series(…), parallel(…) and vote(k, …) over the names of subsystems."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion

GROUPS = ("series", "parallel", "vote")
_TOKEN = re.compile(
    r"""\s*(?:(?P<sign>[(),])|(?P<quoted>'[^']*'|"[^"]*")|(?P<word>[^\s(),'"][^(),'"]*)|(?P<stray_quote>\S))"""
)


class Group(NamedTuple):
    """Up when ``needed`` of its members are. A member is a group, or the index of a subsystem."""

    needed: int
    members: tuple[Group | int, ...]


Block = Group | int


def parse_block_diagram(text: str, names: Sequence[str]) -> Block:
    """Raises InputError, with the character at fault, for bad syntax, an unknown name or too deep a nest."""
    caps.require_within(len(text), caps.STRUCTURE_CHARACTERS, "characters")
    parser = _Parser(text, names)
    block = parser.block(0)
    if parser.token is not None:
        raise parser.fault("the diagram is already complete; put it all inside series(…) or parallel(…)")
    return block


def subsystems_named(block: Block) -> list[int]:
    """In the order written, and each as often as it is named."""
    return [block] if isinstance(block, int) else [i for member in block.members for i in subsystems_named(member)]


class _Parser:
    def __init__(self, text: str, names: Sequence[str]) -> None:
        self.tokens, self.index = _TOKEN.finditer(text.rstrip()), {name: i for i, name in enumerate(names)}
        self.token = next(self.tokens, None)

    def fault(self, fix: str) -> InputError:
        if self.token is None:
            return InputError(f"it ends too soon; {fix}")
        return InputError(f"found {shown(self.token[0].strip())} at character {_start(self.token)}; {fix}")

    def took(self, sign: str) -> bool:
        if found := self.token is not None and self.token["sign"] == sign:
            self.token = next(self.tokens, None)
        return found

    def block(self, depth: int) -> Block:
        token = self.token
        if token is None or token["sign"] or token["stray_quote"]:
            raise self.fault("write a subsystem's name there, or series(…), parallel(…) or vote(k, …)")
        word = token["word"].strip() if token["word"] else token["quoted"][1:-1]
        self.token = next(self.tokens, None)
        where = f"at character {_start(token)}"
        if not (token["word"] and self.took("(")):
            if word not in self.index:
                raise InputError(f"no subsystem is named {shown(word)} ({where}); {suggestion(word, self.index)}")
            return self.index[word]
        if word not in GROUPS:
            raise InputError(f"{shown(word)} {where} is no kind of group; {suggestion(word, GROUPS)}")
        if depth >= caps.NESTING:
            raise InputError(f"it is nested too deeply {where}; the limit is {caps.NESTING} levels")
        needed = self.votes() if word == "vote" else 1
        members = [self.block(depth + 1)]
        while self.took(","):
            members.append(self.block(depth + 1))
        if not self.took(")"):
            raise self.fault(f"write a comma, or close the bracket of {word} {where}")
        if not 1 <= needed <= len(members):
            raise InputError(f"the vote {where} needs {needed} of {len(members)}; k must be from 1 to {len(members)}")
        return Group(len(members) if word == "series" else needed, tuple(members))

    def votes(self) -> int:
        digits = (self.token["word"] or "").strip() if self.token else ""
        if not re.fullmatch(r"[0-9]{1,9}", digits):
            raise self.fault("a vote starts with how many must be up, as in vote(2, A, B, C)")
        self.token = next(self.tokens, None)
        if not self.took(","):
            raise self.fault("write a comma, and then the members of the vote")
        return int(digits)


def _start(token: re.Match[str]) -> int:
    return token.end() - len(token[0].lstrip()) + 1
