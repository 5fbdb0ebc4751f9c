"""The closed forms of one component and of each scheme, against Markov chains solved numerically."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from arap_verify.auditing.points import Points
from arap_verify.auditing.principles.fitting import Fitting, half_down, varied_fittings
from arap_verify.auditing.principles.markov import MOST_STATES, TooManyStates
from arap_verify.auditing.principles.schemes import STORIES, story_of
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import RELATIVE, worst_relative
from arap_verify.problem.evaluation import component_down
from arap_verify.problem.instance import Instance

_COMPONENTS, _FITTINGS = 60, 80  # that are tried: a choice, for time
Case = tuple[Fitting, float]
"""A fitting, and what the code under test makes of it."""


def check_chains(instance: Instance, points: Points) -> list[AuditCheck]:
    """Each also under stress, since fast repair hides the time-dependent term and a good switch hides how it fails."""
    checks = [_check("principles.markov-chain", list(_components(instance, points)))]
    fittings = varied_fittings(instance, points, _FITTINGS)
    for story in STORIES:
        if own := [fitting for fitting in fittings if story_of(fitting) is story]:
            own += [half_down([fitting], sum, [1])[0] for fitting in own[: _FITTINGS // 4]]
            checks.append(_check(f"principles.chain-{story.NAME}", [(fitting, fitting.closed_form) for fitting in own]))
    return checks


def _components(instance: Instance, points: Points) -> Iterator[Case]:
    for k in range(_COMPONENTS):
        i = k * instance.size // _COMPONENTS
        whole = Fitting.at(instance, points, k % points.number, i)
        if not whole.count:
            continue
        alone = Fitting(whole.model, whole.model.single(whole.option.first_type, 1))
        alone = alone.with_rules(whole.rules._replace(needed=1, crews=None, demand=None))
        for fitting in (alone, alone.stressed(1)):
            yield fitting, fitting.closed_form
            if instance.has_paper_arrays:  # its fast path has a formula of its own
                rates = (np.full(instance.size, rate) for rate in fitting.groups[0][1:3])
                yield fitting, float(component_down(instance, *rates)[i])


def _check(name: str, cases: Sequence[Case]) -> AuditCheck:
    solved = []
    for fitting, closed in cases:
        with suppress(TooManyStates):
            exact = story_of(fitting).chain(fitting).chance_down()
            solved.append((worst_relative(closed, exact), closed, exact, fitting))
    if not solved:
        reason = f"every chain has more than {MOST_STATES} states" if cases else "every subsystem is left out"
        return AuditCheck(name, "skipped", reason)
    worst, closed, exact, fitting = max(solved, key=lambda entry: entry[0])
    details = []
    if worst > RELATIVE:
        details.append(f"{fitting.words}: the closed form gives {closed:.15g}, and the chain {exact:.15g}")
    if len(solved) < len(cases):
        details.append(f"{len(cases) - len(solved):,} more have over {MOST_STATES} states, and were left out")
    return AuditCheck(
        name,
        verdict(worst <= RELATIVE),
        f"{len(solved):,} chains solved; worst relative difference {worst:.1e} (allowed {RELATIVE:.0e})",
        {"chains": len(solved), "worst_relative_difference": worst, "tolerance": RELATIVE},
        details,
    )
