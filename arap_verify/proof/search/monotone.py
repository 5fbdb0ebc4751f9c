"""The "monotone" step, which needs no prices: U does not fall as a block's chance of being down rises (Lemma 9)."""

from __future__ import annotations

from flint import arb, fmpq

from arap_verify.proof.diagram import ROOT, Diagram
from arap_verify.proof.search.items import log_below
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.replay import Replay


def monotone_step(replay: Replay) -> None:
    if replay.bound is not None:
        drop_hopeless(replay.node, replay.space.diagram, replay.bound)


def drop_hopeless(node: Node, diagram: Diagram, bound: fmpq) -> None:
    """Close the node, or drop the items that can't beat ``bound`` with every other block at its best."""
    node.effort.spend(3 * len(diagram.questions) + 6 * len(node.entries))
    best = [entries[0].item.down for entries in node.entries]
    down = list(map(arb, best))
    chances = diagram.failure_chances(down)
    shortfall = bound - chances[ROOT]
    if shortfall <= 0:
        node.closed = True
    elif not shortfall > 0:  # a tie, which only rationals can decide
        node.effort.spend(len(diagram.questions) * (3 + sum(int(q.height_bits()) for q in best) / 200) ** 1.5)
        node.closed = bool(diagram.unavailability(best) >= bound)
    else:
        for block, slope in enumerate(_slopes(diagram, down, chances)):
            entries = node.entries[block]
            # U is linear in one block's chance, and reaches the bound at the fatal one.
            if len(entries) > 1 and slope > 0 and 0 < (fatal := down[block] + shortfall / slope) < 1:
                log_fatal = -log_below(-fatal.log())
                if entries[-1].item.log_down >= log_fatal:
                    node.keep(block, [entry for entry in entries if entry.item.log_down < log_fatal])


def _slopes(diagram: Diagram, down: list[arb], chances: list[arb]) -> list[arb]:
    """Of U, against each block's chance of being down. ``chances`` has each remainder's of failing."""
    reach, slopes = [arb(0)] * len(chances), [arb(0)] * len(down)
    reach[ROOT] = arb(1)
    for block, remainder, if_up, if_down in diagram.questions:
        here = reach[remainder]
        failing = here * down[block]
        reach[if_down] += failing
        reach[if_up] += here - failing
        slopes[block] += here * (chances[if_down] - chances[if_up])
    return slopes
