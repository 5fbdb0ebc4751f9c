"""Block diagrams: the text of ``structure``, and its decision diagram, built without listing any path."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.diagram import DOWN, ROOT, UP, Diagram
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import require, words

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[^(),'"]+|.""", re.DOTALL)


class Vote(NamedTuple):
    """Up when at least ``needed`` of its blocks are: all of them in series, and one in parallel."""

    needed: int
    blocks: tuple[Vote | int, ...]


Block = Vote | int  # a whole number is the index of a subsystem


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


def subsystems_in(block: Block) -> Iterator[int]:
    """From left to right, with repeats."""
    if isinstance(block, int):
        yield block
    else:
        for inner in block.blocks:
            yield from subsystems_in(inner)


class BlockDiagram(Diagram):
    """The same questions that ``Diagram`` would find from the block's minimal paths, up to their numbering."""

    def __init__(self, block: Block, order: Sequence[int], effort: Effort) -> None:
        nodes = Nodes(order, effort)
        self.questions = nodes.questions(nodes.of(block))


class Nodes:
    """Reduced, ordered decision diagrams. A node is (place of its subsystem in the order, node if up, node if down)."""

    def __init__(self, order: Sequence[int], effort: Effort) -> None:
        self.levels, self.effort = {subsystem: level for level, subsystem in enumerate(order)}, effort
        self.order, self.table = order, [(len(order), UP, UP), (len(order), DOWN, DOWN)]
        self.numbers: dict[tuple[int, int, int], int] = {}

    def node(self, level: int, if_up: int, if_down: int) -> int:
        if if_up == if_down:
            return if_up
        if (level, if_up, if_down) not in self.numbers:
            caps.require_within(len(self.table), 20 * caps.STRUCTURE_NODES, "decision nodes")
            self.numbers[level, if_up, if_down] = len(self.table)
            self.table.append((level, if_up, if_down))
        return self.numbers[level, if_up, if_down]

    def questions(self, root: int) -> list[tuple[int, int, int, int]]:
        """Those of the diagram that starts at ``root``, as a ``Diagram`` has them."""
        reached = {root}
        for node in range(root, DOWN, -1):  # a node is made after its answers
            if node in reached:
                reached.update(self.table[node][1:])
        top_down = sorted(reached - {UP, DOWN}, key=self.table.__getitem__)
        caps.require_within(len(top_down), 2 * caps.STRUCTURE_NODES, "decision nodes")
        number = {UP: UP, DOWN: DOWN} | {node: ROOT + place for place, node in enumerate(top_down)}
        questions = []
        for node in top_down:
            level, if_up, if_down = self.table[node]
            questions.append((self.order[level], number[node], number[if_up], number[if_down]))
        return questions

    def of(self, block: Block) -> int:
        if isinstance(block, int):
            return self.node(self.levels[block], UP, DOWN)
        # Taking the blocks from the bottom of the order up means that each is copied, and not all that is below it.
        inner = sorted(map(self.of, block.blocks), key=self.table.__getitem__, reverse=True)
        at_least = {0: UP}  # for each number that can still matter: at least so many of the blocks so far are up
        for taken, node in enumerate(inner, 1):
            numbers = range(max(1, block.needed - len(inner) + taken), min(taken, block.needed) + 1)
            at_least = {0: UP} | {j: self.choice(node, at_least[j - 1], at_least.get(j, DOWN)) for j in numbers}
        return at_least[block.needed]

    def choice(self, test: int, if_up: int, if_down: int) -> int:
        """The node that is ``if_up`` where ``test`` is up, and ``if_down`` elsewhere. A loop, as diagrams run deep."""
        done: dict[tuple[int, ...], int] = {}
        stack: list[tuple[int, ...]] = [(test, if_up, if_down)]
        while stack:
            self.effort.spend(4)
            caps.require_within(len(done), 20 * caps.STRUCTURE_NODES, "decision nodes")
            task = stack.pop()
            if task[0] in (UP, DOWN) or task[1] == task[2]:
                done[task] = task[1] if task[0] == UP else task[2]
                continue
            rows = [(node, *self.table[node]) for node in task]
            level = min(row[1] for row in rows)
            halves = [tuple(row[side] if row[1] == level else row[0] for row in rows) for side in (2, 3)]
            if missing := [half for half in halves if half not in done]:
                stack += [task, *missing]
            else:
                done[task] = self.node(level, done[halves[0]], done[halves[1]])
        return done[test, if_up, if_down]
