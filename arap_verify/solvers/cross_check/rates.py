"""The checker's options with a free rate, of which it drops none. They are compared at rates drawn at random."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from flint import arb

from arap_verify.errors import shown
from arap_verify.problem.arrays import Floats
from arap_verify.problem.evaluation import subsystem_terms
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.problem.values import Range
from arap_verify.proof import NOTHING_SHOWN, CountSystem, Model, PowerLawSystem, monomial
from arap_verify.solvers.cross_check.reference import Disagreement, Reference, are_equal_chances
from arap_verify.solvers.cross_check.structure import compare_diagram

RATED_OPTIONS = 3  # of each subsystem that is compared
_NARROW = 2.0**-44  # of a range. Over so small a box, the checker's lower bounds are its values


def compare_rated_options(
    reference: Reference, model: Model, i: int, rng: np.random.Generator, only: Option | None = None
) -> None:
    """Of subsystem ``i``, which may be pinned to ``only``."""
    own, listed = reference.instance.models[i], model.rated_options()[i]
    counts = range(max(own.count.low, 1), own.count.high + 1)
    kinds = [j for j, part in enumerate(own.types) if any(part.free)]
    every = [own.single(j, n, spares) for j in kinds for n in counts for spares in own.spares_allowed(n)]
    if only is not None:
        every = [option for option in every if option == only]
    if [(option.components, option.spares) for option in listed] != every:
        raise Disagreement(f"subsystem {shown(own.name)} has other options with a free rate")
    for place in rng.permutation(len(listed))[:RATED_OPTIONS]:
        option, shares = every[place], rng.uniform(0, 1 - _NARROW, 2).tolist()
        ranges = own.rate_ranges(option)
        failure, repair = [ends and _along(ends, share) for ends, share in zip(ranges, shares, strict=True)]
        box = [(share, share + _NARROW) for ends, share in zip(ranges, shares, strict=True) if ends]
        if len(box) != len(listed[place].axes):
            raise Disagreement(f"subsystem {shown(own.name)} has other free rates")
        enclosure, ours = listed[place].enclose(box), own.use(option, failure, repair)
        uses = reference.amounts(model, [listed[place].use])[0]
        if (k := model.rate_resource) is not None:
            uses[k] = ours[k] if enclosure.uses[0] == NOTHING_SHOWN else enclosure.uses[0]
        theirs = [math.exp(enclosure.log_downs[0]), *uses.tolist()]
        where = f"{shown(own.name)}, with {option} at the rates {failure} and {repair}"
        _compare(reference, where, theirs, [own.down(option, failure, repair), *ours])


def compare_count_system(
    reference: Reference, system: CountSystem, subsystems: Sequence[int], rng: np.random.Generator
) -> None:
    """What the proof of version 1 is about. Each of ``subsystems`` is compared at one count and one pair of rates."""
    instance = reference.instance
    place = np.argsort(system.resources) if isinstance(system, PowerLawSystem) else range(3)  # of each resource in it
    ranges = _ranges(instance)
    listed = [[*part.counts, *map(float, (*part.failure_rates, *part.repair_rates))] for part in system.parts]
    if np.shape(listed) != ranges.shape or not are_equal_chances(listed, ranges).all():
        raise Disagreement("the ranges of counts or of rates are not the same")
    if [float(system.limits[k]) for k in place] != reference.limits.tolist():
        raise Disagreement("the limits are not the same")
    if system.series != instance.structure.is_series:
        raise Disagreement("only one of them takes the system to be a series")
    if not system.series:
        order = system.model.order if isinstance(system, PowerLawSystem) else tuple(range(instance.size))
        compare_diagram(instance, system.diagram(order), rng)

    counts = rng.integers(ranges[:, 0].astype(int), ranges[:, 1].astype(int), endpoint=True)
    failure, repair = (rng.uniform(ranges[:, column], ranges[:, column + 1]) for column in (2, 4))
    # Format 1 has arrays of its own, and its models take longer to make than many a solve.
    by_equations = (
        np.transpose(subsystem_terms(instance, counts, failure, repair)) if instance.has_paper_arrays else None
    )
    for i in subsystems:
        n, rates = int(counts[i]), (arb(failure[i]), arb(repair[i]))
        if by_equations is None:
            own, at = instance.models[i], (Option((n,)), failure[i], repair[i])
            ours = [own.down(*at), *own.use(*at)]
        else:
            ours = by_equations[i].tolist()
        a, p, b, q, c = system.cost_terms(i, n)
        uses = [monomial(a, rates[0], p) + monomial(b, rates[1], q) + c, *system.other_uses(i, n)]
        down = (n * system.log_down(system.parts[i], *rates)).exp()
        where = f"{shown(instance.names[i])}, with {n} at the rates {failure[i]} and {repair[i]}"
        _compare(reference, where, [float(down), *(float(uses[k]) for k in place)], ours)


def _ranges(instance: Instance) -> Floats:
    """A row for each subsystem: the ends of its count, of λ and of μ."""
    if instance.has_paper_arrays:
        data = instance.arrays
        ends = data.count_low, data.count_high, data.failure_low, data.failure_high, data.repair_low, data.repair_high
        return np.array(ends, dtype=float).T
    return np.array([[*own.count, *own.types[0].failure_rates, *own.types[0].repair_rates] for own in instance.models])


def _along(ends: Range, share: float) -> float:
    """The checker measures a range by the logarithm."""
    return math.exp((1 - share) * math.log(ends.low) + share * math.log(ends.high))


def _compare(reference: Reference, where: str, theirs: Sequence[float], ours: Sequence[float]) -> None:
    """Each is the chance of being down, and then the uses."""
    if not are_equal_chances(theirs[0], ours[0]):
        raise Disagreement(f"subsystem {where}, fails with the chance {theirs[0]}, not {ours[0]}")
    if not reference.are_equal_uses(theirs[1:], ours[1:]):
        raise Disagreement(f"subsystem {where}, uses {theirs[1:]}, not {list(map(float, ours[1:]))}")
