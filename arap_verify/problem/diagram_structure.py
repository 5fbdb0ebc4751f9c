"""The decision diagram of a block diagram, built without listing its paths, of which there may be billions."""

from __future__ import annotations

from functools import cache

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.problem.block_diagram import Block, subsystems_named
from arap_verify.problem.structure import SYSTEM_DOWN, SYSTEM_UP, Node, Structure, node_adder

# Building makes nodes that the finished diagram doesn't keep, so the limits on its work are a few times that on nodes.
_MOST_ASKED, _MOST_BLOCKS = 3 * caps.STRUCTURE_NODES, 5 * caps.STRUCTURE_NODES


def structure_of(size: int, diagram: Block) -> Structure:
    """Subsystems are asked about in the order in which the diagram first names them."""
    rank = {subsystem: place for place, subsystem in enumerate(dict.fromkeys(subsystems_named(diagram)))}
    nodes: list[Node] = []  # a place is SYSTEM_UP, SYSTEM_DOWN, or 2 + an index of these
    node = node_adder(nodes)
    tangled = InputError(
        f"the structure is too tangled (the limit is {caps.STRUCTURE_NODES:,} decision nodes); "
        "repeat fewer names, or split the system"
    )

    def given(place: int, subsystem: int, answer: int) -> int:
        """What is left at ``place`` once the subsystem is known to be up (0) or down (1)."""
        asked = place > SYSTEM_DOWN and nodes[place - 2].subsystem == subsystem
        return nodes[place - 2][1 + answer] if asked else place

    @cache
    def ask(subsystem: int, if_up: int, if_down: int) -> int:
        """As ``node``, where the two answers may themselves ask about this subsystem, or about earlier ones."""
        if ask.cache_info().currsize > _MOST_ASKED:
            raise tangled
        tops = [nodes[place - 2].subsystem for place in (if_up, if_down) if place > SYSTEM_DOWN]
        first = min([subsystem, *tops], key=rank.__getitem__)
        if first == subsystem:
            return node(first, given(if_up, first, 0), given(if_down, first, 1))
        return node(first, *(ask(subsystem, given(if_up, first, a), given(if_down, first, a)) for a in (0, 1)))

    work = 0

    def build(block: Block, if_up: int, if_down: int) -> int:
        nonlocal work
        if (work := work + 1) > _MOST_BLOCKS:
            raise tangled
        if isinstance(block, int):
            return ask(block, if_up, if_down)
        # onward[k] is what remains to ask when k more members must be up, of those after the present one.
        onward = {0: if_up}
        for before, member in reversed(list(enumerate(block.members))):
            wanted = range(max(1, block.needed - before), min(block.needed, len(block.members) - before) + 1)
            onward = {0: if_up} | {k: build(member, onward[k - 1], onward.get(k, if_down)) for k in wanted}
        return onward[block.needed]

    try:
        kept = _reachable(nodes, build(diagram, SYSTEM_UP, SYSTEM_DOWN))
    except RecursionError:
        raise tangled from None
    if len(kept) > caps.STRUCTURE_NODES:
        raise tangled
    return Structure(size, kept)


def _reachable(nodes: list[Node], root: int) -> tuple[Node, ...]:
    used = {root}
    for place in range(root, SYSTEM_DOWN, -1):
        if place in used:
            used.update(nodes[place - 2][1:])
    places = sorted(used | {SYSTEM_UP, SYSTEM_DOWN})
    number = {place: new for new, place in enumerate(places)}
    return tuple(Node(i, number[up], number[down]) for i, up, down in (nodes[place - 2] for place in places[2:]))
