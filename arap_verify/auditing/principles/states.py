"""The system's structure, against its definition: a path is up, each block has enough, or the terminals connect."""

from __future__ import annotations

import numpy as np

from arap_verify.auditing.figures import Figures
from arap_verify.auditing.points import Points
from arap_verify.auditing.principles.connectivity import is_cut, some_trees
from arap_verify.auditing.principles.demand import check_flow_states
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.sampling import affordable
from arap_verify.auditing.tolerances import RELATIVE, worst_relative
from arap_verify.errors import listed
from arap_verify.problem.arrays import Bools
from arap_verify.problem.block_diagram import Block
from arap_verify.problem.instance import Instance

_NAME = "principles.states"
_MOST_ENUMERATED = 16  # subsystems: 64 points of 2¹⁶ states each take 34 MB


def given_paths(instance: Instance) -> list[list[int]]:
    """The paths as the instance lists them, untouched by the code under test."""
    index = {name: i for i, name in enumerate(instance.names)}
    return [[index[name] for name in path] for path in instance.paths or [instance.names]]


def system_down(instance: Instance, down: Bools) -> Bools:
    """From the subsystems' states, of shape (subsystems, states)."""
    if instance.blocks is not None:
        return ~_is_up(instance.blocks, down)
    if instance.terminals is not None:
        return is_cut(instance, down)
    packed = np.packbits(down, axis=1)
    every_path_cut = np.full(packed.shape[1], 255, dtype=np.uint8)
    for path in given_paths(instance):
        every_path_cut &= np.bitwise_or.reduce(packed[path])
    return np.unpackbits(every_path_cut, count=down.shape[1]).astype(bool)


def _is_up(block: Block, down: Bools) -> Bools:
    if isinstance(block, int):
        return np.asarray(~down[block])
    return np.asarray(sum(_is_up(member, down).astype(np.int32) for member in block.members) >= block.needed)


def _some_path(block: Block, rng: np.random.Generator) -> list[int]:
    """Subsystems that are enough to keep the block up."""
    if isinstance(block, int):
        return [block]
    return [i for k in rng.permutation(len(block.members))[: block.needed] for i in _some_path(block.members[k], rng)]


def check_states(instance: Instance, points: Points, rng: np.random.Generator) -> AuditCheck:
    if instance.flow:
        return check_flow_states(instance, points)
    return _enumerated(instance, points) if instance.size <= _MOST_ENUMERATED else _sampled(instance, rng)


def _enumerated(instance: Instance, points: Points) -> AuditCheck:
    points = points.take(np.arange(min(points.number, 64)))
    states = 2**instance.size
    failed = system_down(instance, (np.arange(states) >> np.arange(instance.size)[:, None] & 1).astype(bool))
    chances = np.ones((points.number, 1))
    figures = Figures(instance, points)
    for down in figures.down.T[:, :, None]:
        chances = np.hstack([chances * (1 - down), chances * down])
    summed = [row[failed].sum() for row in chances]
    worst = worst_relative(figures.values["unavailability"], summed)
    return AuditCheck(
        _NAME,
        verdict(worst <= RELATIVE),
        f"all {states:,} states summed at {points.number} points; "
        f"worst relative difference {worst:.1e} (allowed {RELATIVE:.0e})",
        {"sampled": False, "states": states, "points": points.number, "worst_relative_difference": worst},
    )


def _sampled(instance: Instance, rng: np.random.Generator) -> AuditCheck:
    """States on the edge of failure, where a wrong structure shows, and random ones."""
    size, number, blocks = instance.size, affordable(instance, 1000, 1_000_000), instance.blocks
    if instance.terminals is not None:
        paths = some_trees(instance, number // 4, rng)
    else:
        paths = given_paths(instance) if blocks is None else [_some_path(blocks, rng) for _ in range(number // 4)]
    single_failures = np.arange(size) == rng.permutation(size)[:number, None]
    one_path_up = np.ones((number, size), dtype=bool)
    that_path_cut = np.ones((number, size), dtype=bool)
    for row, choice in enumerate(np.resize(rng.permutation(len(paths)), number)):
        one_path_up[row, paths[choice]] = that_path_cut[row, paths[choice]] = False
        that_path_cut[row, paths[choice][rng.integers(len(paths[choice]))]] = True
    random = rng.random((number, size)) < size ** -rng.random((number, 1))
    every = np.concatenate([single_failures, one_path_up, that_path_cut, random])
    states = np.array(list({state.tobytes(): state for state in every}.values()))
    wrong = np.flatnonzero(instance.structure.unavailability(states.astype(float)) != system_down(instance, states.T))
    down = [[instance.names[i] for i in np.flatnonzero(states[row])] for row in wrong]
    return AuditCheck(
        _NAME,
        verdict(not down),
        f"2^{size} states are too many to enumerate; {len(states):,} sampled, and {len(down):,} judged wrongly",
        {"sampled": True, "states": len(states), "wrong": len(down)},
        [f"one has these subsystems down: {listed(min(down, key=len)) or 'none'}"] if down else [],
    )
