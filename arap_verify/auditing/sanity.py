"""What any availability model must do, whatever its formulas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from arap_verify.auditing.figures import Figures
from arap_verify.auditing.points import Points
from arap_verify.auditing.principles.fitting import Fitting, pinned, varied_fittings
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import RELATIVE, UNDERFLOW, worst_relative
from arap_verify.errors import listed
from arap_verify.problem.batches import system_unavailability
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option

_FITTINGS = 60
_LONG_RUN = 500  # mean lives for each component, after which exp(−500) is left of the start
Step = tuple[str, int, float, float]
"""What is moved by what, whether it should rise (+1) or fall (−1), and its values before and after."""


def check_sanity(instance: Instance, points: Points, rng: np.random.Generator) -> list[AuditCheck]:
    figures, fittings = Figures(instance, points), varied_fittings(instance, points, _FITTINGS)
    # The same options at other rates too, and most of all at the corners, with which the points begin.
    rows = (points.number * rng.random(_FITTINGS) ** 3).astype(int).tolist()
    fittings += [Fitting.at(instance, points, row, k % instance.size) for k, row in enumerate(rows)]
    fittings = [fitting for fitting in fittings if fitting.has_enough]
    return [_range(figures, fittings), _time_limits(fittings), _monotone(figures, fittings, rng), _uses(figures)]


def _range(figures: Figures, fittings: Sequence[Fitting]) -> AuditCheck:
    system = figures.values["unavailability"]
    lives = [chance for fitting in fittings for part in fitting.types for chance in (part.life().up, part.life().down)]
    chances = np.concatenate([system, figures.down.ravel(), lives, [fitting.closed_form for fitting in fittings]])
    outside = int((~((chances >= 0) & (chances <= 1 + RELATIVE))).sum())
    return AuditCheck(
        "sanity.range",
        verdict(not outside),
        f"{outside:,} of {chances.size:,} probabilities outside [0, 1]; "
        f"U runs from {system.min():.3g} to {system.max():.3g}",
        {"values": chances.size, "outside": outside, "unavailability": [float(system.min()), float(system.max())]},
    )


def _at_time(fitting: Fitting, time: float, steady: bool = False) -> Fitting:
    """No valid instance has these times. A life that was given as a reliability keeps its rate."""
    return fitting.with_rules(fitting.rules._replace(mission_time=time)).with_types(
        lambda part: replace(part, mission_time=time, reliabilities=None, steady_state=part.steady_state or steady)
    )


def _time_limits(fittings: Sequence[Fitting]) -> AuditCheck:
    """All is up at t = 0, unless in the steady state. In the long run, what is never repaired is down."""
    worst = {"start": 0.0, "long_run": 0.0}
    for fitting in (own for own in fittings if own.is_enough([group.number for group in own.groups])):
        mean_lives = _LONG_RUN * (fitting.count + 1)
        end = mean_lives * max(group.shape / group.failure_rate for group in fitting.groups)
        start = UNDERFLOW * 1e-12 * end
        if (slowest := min(part.weibull_shape for part in fitting.types)) < 1:  # such a hazard rises steeply from 0
            start, end = 0.0, end * mean_lives ** (1 / slowest - 1)
        end /= 1 - fitting.rules.common_cause
        is_repaired = [part.repairable for part in fitting.types]
        if all(part.repairable and part.steady_state for part in fitting.types):
            expected = dict.fromkeys(worst, fitting.closed_form)
        else:
            expected = {"long_run": _at_time(fitting, end, steady=True).closed_form if any(is_repaired) else 1.0}
            expected |= {} if any(part.repairable and part.steady_state for part in fitting.types) else {"start": 0.0}
        for key, value in expected.items():
            found = _at_time(fitting, start if key == "start" else end).closed_form
            worst[key] = max(worst[key], worst_relative(found, value) / fitting.count)
    return AuditCheck(
        "sanity.time-limits",
        verdict(max(worst.values()) <= RELATIVE),
        f"{len(fittings):,} subsystem designs; worst relative difference {worst['start']:.1e} at t = 0, "
        f"and {worst['long_run']:.1e} as t → ∞",
        {"points": len(fittings), "worst_relative_difference": worst, "tolerance": RELATIVE},
    )


def _steps(fitting: Fitting, factors: Sequence[float]) -> Iterator[Step]:
    """A step may leave the range, so that fixed values are tested too."""
    before, first = fitting.closed_form, fitting.option.fitted[0]
    more = tuple(n + (j == first) for j, n in enumerate(fitting.option.components))
    larger = replace(fitting, option=Option(more, fitting.spares + bool(fitting.spares)))
    if larger.shares_a_cause == fitting.shares_a_cause:  # with slow repair, a second part may bring more than it saves
        yield "a subsystem's chance of being down {} with n", -1, before, larger.closed_form
    for factor in factors:
        yield "a subsystem's chance of being down {} with λ", 1, before, _faster(fitting, factor, 1).closed_form
        yield "a subsystem's chance of being down {} with μ", -1, before, _faster(fitting, 1, factor).closed_form


def _faster(fitting: Fitting, failure: float, repair: float) -> Fitting:
    return fitting.with_types(
        lambda part: pinned(part, part.failure_rates.low * failure, part.repair_rates.low * repair)
    )


def _system_steps(figures: Figures, rng: np.random.Generator) -> Iterator[Step]:
    """U rises with each subsystem's chance of being down. Only the paper's cost must be monotone too."""
    instance, points = figures.instance, figures.points
    worse = np.minimum(figures.down * (1 + 10 ** rng.uniform(-3, 0, figures.down.shape)), 1)
    when_worse = system_unavailability(instance, points.components, worse)
    for before, after in zip(figures.values["unavailability"], when_worse, strict=True):
        yield "the unavailability {} with the subsystems' chances of being down", 1, before, after
    if not instance.has_paper_arrays:
        return
    for key, symbol, sign in (("components", "n", 1), ("failure_rates", "λ", -1), ("repair_rates", "μ", 1)):
        values = getattr(points, key)
        raised = values + 1 if key == "components" else values * (1 + 10 ** rng.uniform(-3, 0, values.shape))
        costs = Figures(instance, points._replace(**{key: raised})).shares["cost"]
        for before, after in zip(figures.shares["cost"].flat, costs.flat, strict=True):
            yield f"a subsystem's cost {{}} with {symbol}", sign, before, after


def _monotone(figures: Figures, fittings: Sequence[Fitting], rng: np.random.Generator) -> AuditCheck:
    factors = [(1 + 10 ** rng.uniform(-3, 0), 2.0) for _ in fittings]
    steps = [step for fitting, own in zip(fittings, factors, strict=True) for step in _steps(fitting, own)]
    steps += _system_steps(figures, rng)
    against = Counter(
        words.format("falls" if sign > 0 else "rises")
        for words, sign, before, after in steps
        if not sign * (after - before) >= -RELATIVE * abs(before) - UNDERFLOW
    )
    return AuditCheck(
        "sanity.monotone",
        verdict(not against),
        f"{against.total():,} of {len(steps):,} steps in n, λ and μ move a figure the wrong way",
        {"steps": len(steps), "wrong": against.total()},
        [f"{words} in {number:,} steps" for words, number in against.items()],
    )


def _uses(figures: Figures) -> AuditCheck:
    instance, uses = figures.instance, np.array(list(figures.shares.values()))
    resource = instance.budget_resource()
    costs, sound = figures.shares[resource], (np.isfinite(uses) & (uses >= 0)).all(axis=0)
    least, most, bad = float(costs.min()), float(costs.max()), int((~sound).sum())
    details = [
        f"{what}: {listed([instance.names[i] for i in np.flatnonzero(which)])}"
        for what, which in (("at fault", ~sound.all(axis=0)), (f"free of {resource}", ~costs.any(axis=0)))
        if which.any()
    ]
    return AuditCheck(
        "sanity.costs",
        verdict(not bad),
        f"{bad:,} of {costs.size:,} subsystem designs use a negative or undefined amount of something; "
        f"their {resource} runs from {least:.3g} to {most:.3g}",
        {"values": costs.size, "unsound": bad, "range": [least, most]},
        details,
    )
