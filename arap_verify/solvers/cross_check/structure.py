"""The checker's account of how subsystems make up the system."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from flint import nmod

from arap_verify.problem.batches import evaluate_designs
from arap_verify.problem.instance import Instance
from arap_verify.proof import Chain, Diagram, Stage, StageItem
from arap_verify.solvers.cross_check.reference import Disagreement, are_equal_chances

_PRIME = 2**61 - 1
DESIGNS = 4  # of a system with a demand


def compare_diagram(instance: Instance, diagram: Diagram, rng: np.random.Generator) -> None:
    """U is a polynomial in the subsystems' chances. The two are compared at a random point, modulo a prime.

    Different ones agree at no more than ``size`` in 2^61 of the points (the Schwartz-Zippel lemma). Doubles would
    overlook a difference that only shows when many subsystems are down.
    """
    point: list[Any] = [nmod(residue, _PRIME) for residue in rng.integers(_PRIME, size=instance.size).tolist()]
    if diagram.unavailability(point) != instance.structure.fold(point):
        raise Disagreement("the structure is not the same")


def compare_chain(instance: Instance, chain: Chain, rng: np.random.Generator) -> None:
    """By the U of a few designs: one with the most reliable item of each stage, and others drawn at random."""
    real = [_real_items(stage) for stage in chain.stages]
    if sum(len(items[0].fits) for items in real if items) < instance.size:  # no design is listed and affordable
        return
    components = np.zeros((DESIGNS, instance.size, max(len(own.types) for own in instance.models)), dtype=np.int64)
    spares, theirs = np.zeros((DESIGNS, instance.size), dtype=np.int64), []
    denominator = math.prod(stage.denominator for stage in chain.stages)
    for design in range(DESIGNS):
        items = [own[rng.integers(len(own)) if design else 0] for own in real]
        spread = items[0].spread
        for stage, item in zip(chain.stages[1:], items[1:], strict=True):
            spread = chain.after(stage, spread, item.spread)
        theirs.append(float(chain.demand.unavailability(spread) / denominator))
        for i, fit in (pair for item in items for pair in item.fits):
            components[design, i, : len(fit.components)], spares[design, i] = fit
    ours = evaluate_designs(instance, components, spares).unavailability
    for design in np.flatnonzero(~are_equal_chances(theirs, ours)).tolist():
        raise Disagreement(
            f"the design {components[design].tolist()} has the unavailability {theirs[design]}, not {ours[design]}"
        )


def _real_items(stage: Stage) -> list[StageItem]:
    """Without those in which a perfect item stands for a subsystem's unlisted options."""
    most = max((len(item.fits) for item in stage.items), default=0)
    return [item for item in stage.items if len(item.fits) == most]
