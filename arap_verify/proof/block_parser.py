"""Read the text of ``structure``, such as series(a, parallel(b, c))."""

from __future__ import annotations

import re
from collections.abc import Mapping

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.blocks import Block, Vote
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import require, words

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[^(),'"]+|.""", re.DOTALL)  # a quoted name, a bare word, or one mark


def parse_structure(value: object, index: Mapping[str, int], effort: Effort) -> Block:
    text = words(value, "structure")
    effort.spend(len(text))
    tokens = ["", *reversed([token.strip() for token in _TOKEN.findall(text) if token.strip()])]
    block = _block(tokens, index, 0)
    _expect(tokens, "")
    return block


def _block(tokens: list[str], index: Mapping[str, int], depth: int) -> Block:
    """``tokens`` holds what is left to read, the next one last, after a "" that marks the end."""
    caps.require_within(depth, caps.NESTING, "levels of nesting in structure")
    word = tokens.pop()
    if word in ("", "(", ")", ",", "'", '"'):
        raise InputError("structure lacks a name, or has a quote that is not closed")
    if tokens[-1] != "(":
        name = word[1:-1] if word[0] in "'\"" else word
        require(name in index, f"structure has the unknown name {shown(name)}")
        return index[name]
    tokens.pop()
    if word not in ("series", "parallel", "vote"):
        raise InputError(f"structure has {shown(word)} where series, parallel or vote belongs")
    needed = 1
    if word == "vote":
        if not re.fullmatch("[0-9]{1,9}", tokens[-1]):
            raise InputError("a vote in structure must start with a whole number")
        needed = int(tokens.pop())
        _expect(tokens, ",")
    blocks = [_block(tokens, index, depth + 1)]
    while tokens[-1] == ",":
        tokens.pop()
        blocks.append(_block(tokens, index, depth + 1))
    _expect(tokens, ")")
    require(1 <= needed <= len(blocks), "a vote in structure needs none of its blocks, or more than it has")
    return Vote(len(blocks) if word == "series" else needed, tuple(blocks))


def _expect(tokens: list[str], wanted: str) -> None:
    if (found := tokens.pop()) != wanted:
        raise InputError(f"structure has {shown(found)} out of place" if found else "structure ends too soon")
