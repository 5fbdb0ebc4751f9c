"""Find the modules of a structure, and merge those that are small enough. Each merge removes a gap from the bound."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from arap_verify.proof import DOWN, ROOT, UP, Diagram, Merger, failing_states

# The combinations that one merge may list: as a rule; and on the way to a series system, which is far easier to search.
_COMBINATIONS, _FOR_SERIES = 20_000, 300_000
LARGEST_WINDOW = 6  # blocks in a vote or bridge. To test for one takes a pass for each of its 2ⁿ states
_LARGEST_DIAGRAM = 5_000  # questions, past which no module is looked for
_PRIME = 2**61 - 1


def merge_modules(merger: Merger, is_enough: Callable[[], bool] = lambda: False) -> list[list[int]]:
    """Carry out the merges, and list them. Blocks in series with all the rest are merged last, if at all."""
    merges: list[list[int]] = []
    while not is_series(merger.diagram) and len(merger.diagram.questions) < _LARGEST_DIAGRAM:
        vital, pairs = _series_and_parallel_pairs(merger)
        inner = [pair for pair in pairs if pair[0] not in vital]
        batch = _inner_merges(merger, inner, vital, _COMBINATIONS)
        if not batch and _reduces_to_series(merger, vital):
            batch = _inner_merges(merger, inner, vital, _FOR_SERIES)
        if not (batch := batch or _cheapest(merger, pairs, _COMBINATIONS // 10)):
            break
        for members in batch:
            if is_enough():
                return merges
            merger.merge(members)
            merges.append(members)
    return merges


def is_series(diagram: Diagram) -> bool:
    return all(if_down == DOWN for *_, if_down in diagram.questions)


def _combinations(merger: Merger, members: list[int]) -> float:
    return math.inf if any(merger.curves[i] for i in members) else math.prod(len(merger.choices[i]) for i in members)


def _inner_merges(merger: Merger, pairs: list[list[int]], vital: set[int], most: int) -> list[list[int]]:
    return _cheapest(merger, pairs, most) or _cheapest(merger, list(_larger_modules(merger, vital, most)), most)


def _cheapest(merger: Merger, candidates: list[list[int]], most: int) -> list[list[int]]:
    """Candidates with no member in common, those with the fewest combinations first."""
    taken: set[int] = set()
    batch = []
    for members in sorted(candidates, key=lambda members: _combinations(merger, members)):
        if _combinations(merger, members) <= most and taken.isdisjoint(members):
            batch.append(members)
            taken.update(members)
    return batch


def _series_and_parallel_pairs(merger: Merger) -> tuple[set[int], list[list[int]]]:
    blocks = sorted(merger.choices, key=lambda block: len(merger.choices[block]))
    vital, groups = series_and_parallel_groups(merger.diagram, blocks)
    fixed = [[block for block in group if not merger.curves[block]] for group in groups]
    return vital, [list(pair) for group in fixed for pair in pairwise(group)]


def series_and_parallel_groups(diagram: Diagram, blocks: list[int]) -> tuple[set[int], list[list[int]]]:
    """The blocks that the system can't do without, and groups in series or in parallel, in the order of ``blocks``.

    With g for ∂U/∂q, two blocks are in series exactly if their (1 − q)·g are the same polynomial, and in parallel if
    their q·g are. Polynomials are compared at a random point, modulo a prime; the checker confirms each merge.
    """
    questions, stream = diagram.questions, random.Random(0)
    down = {block: stream.randrange(2, _PRIME) for block in blocks}
    chances = [0, *[1] * (1 + len(questions))]
    for block, own, if_up, if_down in reversed(questions):
        chances[own] = (chances[if_up] + down[block] * (chances[if_down] - chances[if_up])) % _PRIME
    reach, slopes = defaultdict(int, {ROOT: 1}), defaultdict[int, int](int)
    for block, own, if_up, if_down in questions:
        here = reach[own] % _PRIME
        reach[if_up] += here * (1 - down[block])
        reach[if_down] += here * down[block]
        slopes[block] += here * (chances[if_down] - chances[if_up])
    groups = defaultdict(list)
    for block in blocks:
        if block in slopes:
            groups["series", slopes[block] * (1 - down[block]) % _PRIME].append(block)
            groups["parallel", slopes[block] * down[block] % _PRIME].append(block)
    vital = {block for block, slope in slopes.items() if (slope * (1 - down[block]) + chances[ROOT] - 1) % _PRIME == 0}
    return vital, list(groups.values())


def _larger_modules(merger: Merger, vital: set[int], most: int) -> Iterator[list[int]]:
    """Votes and bridges, which are looked for among blocks that the diagram asks about one after another."""
    asked = {block for block, *_ in merger.diagram.questions}
    blocks = [block for block in merger.order if block in asked and block not in vital]
    for size in range(3, min(LARGEST_WINDOW, len(asked) - 1) + 1):
        for start in range(len(blocks) - size + 1):
            members = blocks[start : start + size]
            if _combinations(merger, members) <= most and failing_states(merger.diagram, members, merger.model.effort):
                yield members


def _reduces_to_series(merger: Merger, vital: set[int]) -> bool:
    """Whether the system is several modules in series. With one, merging it all would be a mere enumeration."""
    questions = merger.diagram.questions
    place = {DOWN: 0, UP: len(questions)} | {own: position for position, (_, own, *_) in enumerate(questions)}
    farthest, modules = 0, 0
    for position, (_, _, if_up, if_down) in enumerate(questions):
        modules += farthest == position  # every way to stay up passes through this question
        farthest = max(farthest, place[if_up], place[if_down])
    return modules - len(vital) > 1
