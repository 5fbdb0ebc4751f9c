"""Block diagrams, and their decision diagrams, which are built without listing any path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arap_verify import caps
from arap_verify.proof.diagram import DOWN, ROOT, UP, Diagram
from arap_verify.proof.effort import Effort


class Vote(NamedTuple):
    """Up when at least ``needed`` of its blocks are: all of them in series, and one in parallel."""

    needed: int
    blocks: tuple[Vote | int, ...]


Block = Vote | int  # a whole number is the index of a subsystem


def subsystems_in(block: Block) -> Iterator[int]:
    """From left to right, with repeats."""
    if isinstance(block, int):
        yield block
    else:
        for inner in block.blocks:
            yield from subsystems_in(inner)


def diagram_of_block(block: Block, order: Sequence[int], effort: Effort) -> Diagram:
    """The same questions that its minimal paths would give, up to their numbering."""
    nodes = Nodes(order, effort)
    return nodes.diagram(nodes.of(block))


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

    def diagram(self, root: int) -> Diagram:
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
        return Diagram(questions)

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
