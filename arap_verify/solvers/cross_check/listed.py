"""The checker's lists of options with no free rate: those that it kept must be right, and the rest not needed."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from arap_verify.errors import shown
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.batches import subsystem_figures
from arap_verify.problem.demand import Spread
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.proof import Chain, Model
from arap_verify.solvers.cross_check.reference import (
    TOLERANCE,
    UNDERFLOW,
    Disagreement,
    Reference,
    are_equal_chances,
)

# Mixes are evaluated as one array, and other options one at a time. Either sample takes about half a millisecond.
MIXES, SINGLES = 512, 16


class _Options(NamedTuple):
    """A row for each option: the count of each type and then the spares; chances, the less the better; and uses."""

    fits: Ints
    chances: Floats
    uses: Floats


def compare_options(
    reference: Reference, model: Model, i: int, rng: np.random.Generator, only: Option | None = None
) -> None:
    """Of subsystem ``i``, which may be pinned to ``only``. The one chance is that of being down."""
    own, listed = reference.instance.models[i], model.options()[i]
    fits = _fits(own, [(*option.components, option.spares) for option in listed])
    downs = np.array([float(option.down) for option in listed]).reshape(-1, 1)
    kept = _Options(fits, downs, reference.amounts(model, [option.use for option in listed]))
    if only is None:
        rows, others = _sample_of_options(own, fits, rng)
    elif fits.tolist() == ([] if any(own.rate_ranges(only)) else [[*only.components, only.spares]]):
        rows, others = np.arange(len(fits)), fits[:0]
    else:
        raise Disagreement(f"subsystem {shown(own.name)} is pinned to another option")
    sample = np.concatenate([fits[rows], others])
    down, uses, allowed = _figures(own, sample)
    _compare(reference, i, kept, rows, _Options(sample, down[:, None], uses), allowed)


def compare_flow_options(reference: Reference, chain: Chain, i: int, rng: np.random.Generator) -> None:
    """Of subsystem ``i`` of a system with a demand. The chances are those of delivering at most each amount."""
    own, flow, stage = reference.instance.models[i], reference.instance.flow, chain.of_subsystem[i]
    assert flow is not None
    items = sorted(stage.items, key=lambda item: not item.fits)  # one that stands for unlisted options comes last
    fits = _fits(own, [(*fit.components, fit.spares) for item in items for _, fit in item.fits])
    rows, others = _sample_of_options(own, fits, rng)
    sample = np.concatenate([fits[rows], others])
    down, uses, allowed = _figures(own, sample)
    delivered: Spread = flow.spread(i, list(sample[:, :-1].T), down)
    amounts = sorted({0, *delivered}.union(*(item.spread for item in stage.items)) - {flow.demand.ceiling})
    ours = np.transpose([np.broadcast_to(delivered.get(amount, 0.0), len(sample)) for amount in amounts])
    theirs = [[item.spread.get(amount, 0) / stage.denominator for amount in amounts] for item in items]
    units = [[a + b for a, b in zip(item.extra, chain.least[i], strict=True)] for item in items]
    at_most = np.reshape(theirs, (-1, len(amounts))).cumsum(axis=1)
    kept = _Options(fits, at_most, reference.amounts(chain.model, units))
    _compare(reference, i, kept, rows, _Options(sample, ours.cumsum(axis=1), uses), allowed)


def _fits(model: SubsystemModel, rows: list[tuple[int, ...]]) -> Ints:
    if any(len(row) != len(model.types) + 1 for row in rows):
        raise Disagreement(f"subsystem {shown(model.name)} has another number of types")
    return np.array(rows, dtype=np.int64).reshape(-1, len(model.types) + 1)


def _figures(model: SubsystemModel, fits: Ints) -> tuple[Floats, Floats, Bools]:
    no_rates = np.full(len(fits), np.nan)
    return subsystem_figures(model, fits[:, :-1], fits[:, -1], no_rates, no_rates)


def _compare(reference: Reference, i: int, kept: _Options, rows: Ints, ours: _Options, allowed: Bools) -> None:
    """``kept`` has the checker's figures. ``ours`` starts with those ``rows`` of it, and goes on with other options."""

    def named(row: int) -> str:
        *components, spares = ours.fits[row].tolist()
        return f"in subsystem {shown(reference.instance.names[i])}, the option {components} with {spares} spares"

    same_chances = are_equal_chances(kept.chances[rows], ours.chances[: len(rows)]).all(axis=1)
    same_uses = reference.are_equal_uses(kept.uses[rows], ours.uses[: len(rows)])
    for row in np.flatnonzero(~allowed).tolist():
        raise Disagreement(f"{named(row)} is listed, but not allowed")
    for row in np.flatnonzero(~same_chances).tolist():
        theirs = kept.chances[rows[row]].tolist()
        raise Disagreement(f"{named(row)} fails with the chance {theirs}, not {ours.chances[row].tolist()}")
    for row in np.flatnonzero(~same_uses).tolist():
        raise Disagreement(f"{named(row)} uses {kept.uses[rows[row]].tolist()}, not {ours.uses[row].tolist()}")

    others = np.arange(len(rows), len(ours.fits))
    most_chances = ours.chances[others] * (1 + TOLERANCE) + UNDERFLOW
    most_uses = ours.uses[others] * (1 + TOLERANCE) + reference.slack
    beats = np.ones((len(others), len(kept.uses)), dtype=bool)
    for most, column in zip([*most_chances.T, *most_uses.T], [*kept.chances.T, *kept.uses.T], strict=True):
        beats &= column <= most[:, None]
    unbeaten = others[~beats.any(axis=1)]
    # An option that is over a limit on its own needs no look at the other subsystems.
    unbeaten = unbeaten[((ours.uses[unbeaten] <= reference.limits) | ~reference.counted).all(axis=1)]
    if len(unbeaten):
        for row in unbeaten[reference.is_surely_affordable(i, ours.uses[unbeaten])]:
            raise Disagreement(f"{named(row)} is left out, though it is affordable and no listed option is as good")


def _sample_of_options(model: SubsystemModel, kept: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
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
