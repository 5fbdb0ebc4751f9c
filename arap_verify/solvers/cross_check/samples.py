"""Which options of a subsystem to compare. An option is a row: the count of each type, and then the spares."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from arap_verify.problem.arrays import Ints
from arap_verify.problem.options import SubsystemModel

# Mixes are evaluated as one array, and other options one at a time. Either sample takes about half a millisecond.
MIXES, SINGLES = 512, 16


def sample_of_options(model: SubsystemModel, kept: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The places of some of the ``kept``, and some options with no free rate that may have been dropped."""
    rows = rng.permutation(len(kept))[: MIXES if model.rules.mixing else SINGLES]
    if not model.rules.mixing:
        return rows, _dropped_singles(model, kept, rng)
    if model.option_count <= MIXES:
        return rows, _every_mix(len(model.types), *model.count)
    return rows, _some_mixes(model, kept, rng)


def _dropped_singles(model: SubsystemModel, kept: Ints, rng: np.random.Generator) -> Ints:
    low, high = model.count
    kinds = [j for j, part in enumerate(model.types) if not any(part.free)]
    every = {(j, n, s) for n in range(max(low, 1), high + 1) for s in model.spares_allowed(n) for j in kinds}
    if low == 0:
        every.add((0, 0, 0))
    counts = kept[:, :-1]
    listed = np.column_stack([counts.argmax(axis=1), counts.sum(axis=1), kept[:, -1]])
    dropped = np.array(sorted(every.difference(map(tuple, listed.tolist()))), dtype=np.int64).reshape(-1, 3)
    kind, count, spares = rng.permutation(dropped)[:SINGLES].T
    return np.column_stack([np.eye(len(model.types), dtype=np.int64)[kind] * count[:, None], spares])


@lru_cache(maxsize=64)
def _every_mix(types: int, low: int, high: int) -> Ints:
    mixes = (mix for n in range(low, high + 1) for mix in combinations_with_replacement(range(types), n))
    return np.array([[*map(mix.count, range(types)), 0] for mix in mixes], dtype=np.int64)


def _some_mixes(model: SubsystemModel, kept: Ints, rng: np.random.Generator) -> Ints:
    """Most mixes are poor, and rightly dropped. So three in four are one part more, less or other than a kept mix."""
    (low, high), types = model.count, len(model.types)
    mixes = rng.multinomial(rng.integers(low, high + 1, MIXES), rng.dirichlet(np.full(types, 1 / types), MIXES))
    if len(kept):
        near = 3 * MIXES // 4
        parts = np.eye(types + 1, types, dtype=np.int64)  # the last row is no part
        added, removed = parts[rng.integers(types + 1, size=(2, near))]
        mixes[:near] = np.maximum(kept[rng.integers(len(kept), size=near), :-1] + added - removed, 0)
    totals = mixes.sum(axis=1)
    return np.pad(mixes[(low <= totals) & (totals <= high)], ((0, 0), (0, 1)))
