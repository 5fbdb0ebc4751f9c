"""Where the boxes and wires of a block diagram go. The flow is from left to right, and a long series wraps."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from arap_verify.errors import InputError
from arap_verify.problem.block_diagram import Block, Group
from arap_verify.problem.instance import Instance
from arap_verify.report.design.path_blocks import blocks_of_paths

BOX_WIDTH, VOTE_RADIUS = 148, 17
# In pixels: the page's width; a wire between boxes in series; the room beside a parallel's bus; between its branches.
_ROW_WIDTH, _WIRE, _BUS, _BETWEEN = 980, 18, 14, 12
# Choices of what can still be read. A diagram made from paths may repeat each subsystem, and so gets fewer boxes.
_MOST_BOXES, _MOST_BOXES_FROM_PATHS, _MOST_PATHS = 300, 80, 200
Wire = list[tuple[float, float]]


class Box(NamedTuple):
    subsystem: int
    x: float
    y: float


class Vote(NamedTuple):
    label: str
    x: float
    y: float


@dataclass
class Drawing:
    """Wires enter at the left edge, at the height ``entry``, and leave at the right edge, at the height ``exit``."""

    width: float = 0
    height: float = 0
    entry: float = 0
    exit: float = 0
    boxes: list[Box] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    votes: list[Vote] = field(default_factory=list)

    def place(self, other: Drawing, x: float, y: float) -> None:
        self.boxes += [box._replace(x=box.x + x, y=box.y + y) for box in other.boxes]
        self.votes += [vote._replace(x=vote.x + x, y=vote.y + y) for vote in other.votes]
        self.wires += [[(a + x, b + y) for a, b in wire] for wire in other.wires]
        self.width, self.height = max(self.width, x + other.width), max(self.height, y + other.height)


def blocks_of(instance: Instance) -> Block | None:
    """None if the diagram would be too large to read."""
    block = instance.flow.blocks if instance.flow else instance.blocks
    if block is None:
        try:
            paths = instance.structure.paths
        except InputError:
            return None
        if len(paths) > _MOST_PATHS or instance.size > _MOST_BOXES:
            return None
        block = blocks_of_paths(list(map(frozenset, paths)))
    most = _MOST_BOXES if instance.blocks or instance.is_series else _MOST_BOXES_FROM_PATHS
    return block if _boxes(block) <= most else None


def _boxes(block: Block) -> int:
    return sum(map(_boxes, block.members)) if isinstance(block, Group) else 1


def drawing_of(block: Block, box_height: float) -> Drawing:
    inner, whole = _drawn(block, box_height, _ROW_WIDTH), Drawing()
    whole.place(inner, _WIRE + 5, 4)
    whole.entry, whole.exit, right = inner.entry + 4, inner.exit + 4, whole.width
    whole.wires += [[(5, whole.entry), (_WIRE + 5, whole.entry)], [(right, whole.exit), (right + _WIRE, whole.exit)]]
    whole.width, whole.height = right + _WIRE + 5, whole.height + 4
    return whole


def _drawn(block: Block, box_height: float, room: float) -> Drawing:
    if not isinstance(block, Group):
        return Drawing(BOX_WIDTH, box_height, box_height / 2, box_height / 2, [Box(block, 0, 0)])
    if block.needed < len(block.members):
        return _stacked([_drawn(member, box_height, room - 4 * _BUS) for member in block.members], block.needed)
    rows: list[list[Drawing]] = [[]]
    for member in (_drawn(member, box_height, room) for member in block.members):
        if rows[-1] and sum(own.width + _WIRE for own in rows[-1]) + member.width > room:
            rows.append([])
        rows[-1].append(member)
    return _chained(rows[0]) if len(rows) == 1 else _wrapped(list(map(_chained, rows)))


def _chained(members: list[Drawing]) -> Drawing:
    """In series, with each entry level with the exit before it."""
    tops, level = [], 0.0
    for member in members:
        tops.append(level - member.entry)
        level += member.exit - member.entry
    row, x, lift = Drawing(entry=-min(tops), exit=level - min(tops)), 0.0, -min(tops)
    for member, top in zip(members, tops, strict=True):
        if x:
            row.wires.append([(x - _WIRE, lift + top + member.entry), (x, lift + top + member.entry)])
        row.place(member, x, lift + top)
        x += member.width + _WIRE
    return row


def _wrapped(rows: list[Drawing]) -> Drawing:
    """Rows of one series, with a wire that runs back between each and the next."""
    whole, y, right = Drawing(entry=rows[0].entry), 0.0, 2 * _BUS + max(row.width for row in rows)
    whole.wires.append([(0, rows[0].entry), (_BUS, rows[0].entry)])
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        whole.place(row, _BUS, y)
        end, whole.exit = _BUS + row.width, y + row.exit
        if following is None:
            whole.wires.append([(end, whole.exit), (right, whole.exit)])
            break
        back, y = y + row.height + _BUS, y + row.height + 2 * _BUS
        turn, level = end + _BUS - 2, y + following.entry
        whole.wires.append([(end, whole.exit), (turn, whole.exit), (turn, back), (2, back), (2, level), (_BUS, level)])
    whole.width = right
    return whole


def _stacked(members: list[Drawing], needed: int) -> Drawing:
    """Side by side between two buses. If more than one is needed, they meet in a circle that says how many."""
    whole, y, right = Drawing(), 0.0, 2 * _BUS + max(member.width for member in members)
    entries, exits = [], []
    for member in members:
        x = (right - member.width) / 2
        whole.place(member, x, y)
        entries.append(y + member.entry)
        exits.append(y + member.exit)
        whole.wires += [[(0, entries[-1]), (x, entries[-1])], [(x + member.width, exits[-1]), (right, exits[-1])]]
        y += member.height + _BETWEEN
    whole.wires += [[(0, entries[0]), (0, entries[-1])], [(right, exits[0]), (right, exits[-1])]]
    whole.entry, whole.exit, whole.width = (entries[0] + entries[-1]) / 2, (exits[0] + exits[-1]) / 2, right
    if needed > 1:
        whole.wires.append([(right, whole.exit), (right + _BUS, whole.exit)])
        whole.votes.append(Vote(f"{needed}/{len(members)}", right + _BUS + VOTE_RADIUS, whole.exit))
        whole.width += _BUS + 2 * VOTE_RADIUS
    return whole
