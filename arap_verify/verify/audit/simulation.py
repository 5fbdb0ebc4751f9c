"""The closed forms, against simulated lives: each component fails and is repaired at random times."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.special import betainccinv, betaincinv

from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import component_down, evaluate_batch, subsystem_terms
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.markov import horizon
from arap_verify.verify.audit.points import Points, points_of
from arap_verify.verify.audit.result import AuditCheck, verdict
from arap_verify.verify.audit.rounding import RELATIVE
from arap_verify.verify.audit.states import system_down

FALSE_ALARM = 1e-9
"""The chance that a correct closed form falls outside any one of a simulation's intervals."""
_LIVES, _MOST_LIVES = 600_000, 10_000_000
_FEWEST_MISSIONS, _USUAL_MISSIONS = 100, 2_000


class _Tally(NamedTuple):
    what: str
    down: int
    trials: int
    expected: float


def check_simulations(instance: Instance, optimum: Design | None, rng: np.random.Generator) -> list[AuditCheck]:
    """A good design fails too rarely to show much, so the poorest one and an overstressed one are run as well."""
    data = instance.arrays
    poorest = Points(data.count_low[None], data.failure_high[None], data.repair_low[None])
    best = None if optimum is None else points_of(optimum)
    designs = {"optimum": best, "poorest": poorest, "stressed": _stressed(instance, rng)}
    return [_check(f"principles.simulated-{name}", instance, one, rng.spawn(1)[0]) for name, one in designs.items()]


def _stressed(instance: Instance, rng: np.random.Generator) -> Points:
    """Up to three components each, repairs as long as the mission, and λ set so that half of all missions fail."""
    data, t = instance.arrays, instance.mission_time
    failure = np.geomspace(1e-5, 1e4, 80)[:, None] * rng.uniform(0.7, 1.4, instance.size) / t
    counts = np.broadcast_to(np.clip(rng.integers(2, 4, instance.size), data.count_low, data.count_high), failure.shape)
    choices = Points(counts, failure, np.broadcast_to(data.repairable / t, failure.shape))
    return choices.take(np.abs(evaluate_batch(instance, *choices).unavailability - 0.5).argmin())


def _check(name: str, instance: Instance, design: Points | None, rng: np.random.Generator) -> AuditCheck:
    if design is None:
        return AuditCheck(name, "skipped", "there is no feasible design to simulate")
    components = int(design.counts.sum())
    missions = max(_LIVES // components, min(_USUAL_MISSIONS, _MOST_LIVES // components))
    if missions < _FEWEST_MISSIONS:
        return AuditCheck(name, "skipped", f"{components:,} components are too many to simulate")
    tallies = _simulate(instance, design, missions, rng)
    down, trials, expected = (np.array(column) for column in list(zip(*tallies, strict=True))[1:])
    low, high = _intervals(down, trials, FALSE_ALARM / len(tallies))
    outside = np.flatnonzero(~((low * (1 - RELATIVE) <= expected) & (expected <= high * (1 + RELATIVE))))

    def interval(k: int) -> dict[str, Any]:
        return {**tallies[k]._asdict(), "interval": [float(low[k]), float(high[k])]}

    def sentence(k: int) -> str:
        reach = max(high[k] - expected[k], expected[k] - low[k])
        power = f"resolves errors of {reach / expected[k]:.1%}" if reach < expected[k] else "too rare to resolve"
        return f"{tallies[k].what} down in {down[k]:,} of {trials[k]:,}: [{low[k]:.4g}, {high[k]:.4g}] " + (
            f"excludes {expected[k]:.4g}" if k in outside else f"contains {expected[k]:.4g} ({power})"
        )

    headline = range(len(tallies) - 2 * instance.size)
    return AuditCheck(
        name,
        verdict(not outside.size),
        f"{missions:,} missions; {len(tallies) - outside.size:,} of {len(tallies):,} intervals contain the closed "
        f"form, at a joint confidence of 1 − {FALSE_ALARM:g}",
        {
            "missions": missions,
            "intervals": len(tallies),
            "false_alarm_chance": FALSE_ALARM,
            "design": design.design(instance, 0).to_json(),
            "overall": [interval(k) for k in headline],
            "outside": [interval(k) for k in outside.tolist()],
        },
        [sentence(k) for k in dict.fromkeys([*headline, *outside[:3]])],
    )


def _simulate(instance: Instance, design: Points, missions: int, rng: np.random.Generator) -> list[_Tally]:
    """The system first, then all components of each kind, then each subsystem and its components."""
    counts, failure, repair = design.counts[0], design.failure_rates[0], design.repair_rates[0]
    times, chances = horizon(instance, failure, repair), component_down(instance, failure, repair)
    whole = subsystem_terms(instance, counts, failure, repair).down
    subsystems_down, components_down = np.empty((instance.size, missions), dtype=bool), np.empty_like(counts)
    each = []
    for i, name in enumerate(instance.names):
        down = _lives(failure[i], repair[i], times[i], counts[i] * missions, rng).reshape(counts[i], missions)
        subsystems_down[i], components_down[i] = down.all(axis=0), down.sum()
        each.append(_Tally(f"subsystem {name}", int(subsystems_down[i].sum()), missions, float(whole[i])))
        each.append(_Tally(f"components of {name}", int(components_down[i]), down.size, float(chances[i])))
    expected = float(evaluate_batch(instance, counts, failure, repair).unavailability)
    overall = [_Tally("system", int(system_down(instance, subsystems_down).sum()), missions, expected)]
    # Trials of unequal chances scatter less than a binomial of their mean, so its interval is safe for a pool.
    for kind, pool in (("non-repairable", ~instance.arrays.repairable), ("repairable", instance.arrays.repairable)):
        if pool.any():
            lives, mean = int(counts[pool].sum()) * missions, float(np.average(chances[pool], weights=counts[pool]))
            overall.append(_Tally(f"{kind} components", int(components_down[pool].sum()), lives, mean))
    return overall + each


def _lives(failure_rate: float, repair_rate: float, time: float, number: int, rng: np.random.Generator) -> Bools:
    """Whether each of ``number`` new components is down at ``time``, from its times to failure and to repair."""
    down = np.zeros(number, dtype=bool)
    running, clock, fails = np.arange(number), np.zeros(number), True
    while running.size and (rate := failure_rate if fails else repair_rate):
        clock = clock + rng.exponential(1 / rate, running.size)
        in_time = clock <= time
        running, clock = running[in_time], clock[in_time]
        down[running], fails = fails, not fails
    return down


def _intervals(down: Ints, trials: Ints, chance: float) -> tuple[Floats, Floats]:
    """Clopper-Pearson intervals, which hold however rare the event is."""
    low = betaincinv(np.maximum(down, 1), trials - down + 1, chance / 2)
    high = betainccinv(down + 1, np.maximum(trials - down, 1), chance / 2)
    return np.where(down == 0, 0.0, low), np.where(down == trials, 1.0, high)
