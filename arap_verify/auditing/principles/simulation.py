"""The closed forms, against simulated missions: of the whole system, and of each scheme alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betainccinv, betaincinv

from arap_verify.auditing.points import COUNT, Points, space_of
from arap_verify.auditing.principles.demand import Plant, closed_form
from arap_verify.auditing.principles.fitting import Fitting, half_down, varied_fittings
from arap_verify.auditing.principles.schemes import STORIES, story_of
from arap_verify.auditing.principles.states import system_down
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import RELATIVE
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

FALSE_ALARM = 1e-9
"""The chance that a correct closed form falls outside any one of a simulation's intervals."""
# These trade time against the size of error that is resolved, which the report gives. A simulation draws _LIVES
# lives, or _LIVES_ALONE for one subsystem; and up to _MOST_LIVES where that takes it to _USUAL_MISSIONS.
_LIVES, _MOST_LIVES, _LIVES_ALONE = 600_000, 10_000_000, 150_000
_FEWEST_MISSIONS, _USUAL_MISSIONS = 100, 2_000
_FLOW_EXPOSURE = 0.4  # λt, over the root of the size, at which a system with a demand is short of it every few missions
_ALONE = 4  # fittings of each scheme


class _Tally(NamedTuple):
    what: str
    down: int
    trials: int
    expected: float


def check_simulations(
    instance: Instance, optimum: Design | None, points: Points, rng: np.random.Generator
) -> list[AuditCheck]:
    """A good design fails too rarely to show much, so the poorest one and an overstressed one are run as well."""
    space = space_of(instance)
    designs = {"optimum": space.of_design(optimum) if optimum else None, "poorest": space.corner(best=False)}
    checks = [_system(name, instance, design, rng.spawn(1)[0]) for name, design in designs.items()]
    # Few parts would seldom meet a demand at all.
    stressed = (designs["optimum"] or space.corner(best=True)) if instance.flow else _few_spares(instance, rng)
    checks.append(_system("stressed", instance, stressed, rng.spawn(1)[0], is_stressed=True))
    fittings = varied_fittings(instance, points, 80)
    for story in STORIES:
        if own := [fitting for fitting in fittings if story_of(fitting) is story]:
            checks.append(_alone(f"principles.simulated-{story.NAME}", own, rng.spawn(1)[0]))
    return checks


def _few_spares(instance: Instance, rng: np.random.Generator) -> Points:
    """One or two components more than each subsystem needs, as far as its range allows."""
    space, shares = space_of(instance), rng.random((1, 5, instance.size))
    low, high = space.counts
    counts = [model.rules.needed for model in instance.models] + rng.integers(1, 3, instance.size)
    shares[0, COUNT] = (np.clip(counts, low, high) - low + 0.5) / (high - low + 1)
    return space.at(shares, rng)


def _missions(fittings: Sequence[Fitting], lives: int) -> int:
    effort = sum(story_of(fitting).effort(fitting) for fitting in fittings) or 1
    return int(max(lives / effort, min(_USUAL_MISSIONS, _MOST_LIVES / effort)))


def _system(
    label: str, instance: Instance, design: Points | None, rng: np.random.Generator, is_stressed: bool = False
) -> AuditCheck:
    name = f"principles.simulated-{label}"
    if design is None:
        return AuditCheck(name, "skipped", "there is no feasible design to simulate")

    def unavailability(chances: list[float]) -> float:
        return float(instance.structure.unavailability(np.minimum(chances, 1)))

    fittings = [Fitting.at(instance, design, 0, i) for i in range(instance.size)]
    if is_stressed and instance.flow:
        fittings = [own.stressed(_FLOW_EXPOSURE * rng.uniform(0.7, 1.4) / instance.size**0.5) for own in fittings]
    elif is_stressed:
        fittings = half_down(fittings, unavailability, rng.uniform(0.7, 1.4, instance.size).tolist())
        rates = [fitting.groups[0][1:3] if fitting.count else (1.0, 0.0) for fitting in fittings]
        design = design.with_rates(np.array(rates).T[:, None])
    if (missions := _missions(fittings, _LIVES)) < _FEWEST_MISSIONS:
        return AuditCheck(name, "skipped", f"{design.counts.sum():,} components are too many to simulate")
    results, each, pools = [], [], dict[str, list[_Tally]]()
    for fitting in fittings:
        result, own = story_of(fitting).simulate(fitting, missions, rng), fitting.model.name
        results.append(result)
        each.append(_Tally(f"subsystem {own}", int(result.down.sum()), missions, fitting.closed_form))
        for part, group, failed in zip(fitting.types, fitting.groups, result.components_down, strict=False):
            each.append(_Tally(f"components of {own}", failed, group.number * missions, float(part.life().down)))
            pools.setdefault("repairable" if part.repairable else "non-repairable", []).append(each[-1])
    if instance.flow:
        plant, expected = Plant(instance), closed_form(instance, fittings)
        amounts = [plant.subsystem_delivers(own, one.down, one.up) for own, one in zip(fittings, results, strict=True)]
        is_down = plant.falls_short(np.array(amounts), rng)
    else:
        expected = unavailability([fitting.closed_form for fitting in fittings])
        is_down = system_down(instance, np.array([result.down for result in results]))
    overall = [_Tally("system", int(is_down.sum()), missions, expected)]
    overall += [_pooled(f"{kind} components", pools[kind]) for kind in sorted(pools)]
    return _judged(name, overall, each, {"missions": missions, "design": design.design(instance, 0).to_json()})


def _pooled(what: str, tallies: Sequence[_Tally]) -> _Tally:
    """Trials of unequal chances scatter less than a binomial of their mean, so its interval is safe for a pool."""
    _, down, trials, expected = zip(*tallies, strict=True)
    return _Tally(what, sum(down), sum(trials), float(np.average(expected, weights=trials)))


def _alone(name: str, fittings: Sequence[Fitting], rng: np.random.Generator) -> AuditCheck:
    """Subsystems of one scheme, each stressed until it is down half of the time, where a simulation sees the most."""
    tallies = []
    by_sort: dict[object, Fitting] = {}
    # One spare can't tell ρ from ρʲ, and among many components the chance of one hardly shows.
    nearest = sorted(fittings, key=lambda one: (one.spares == 1, abs(one.count - one.rules.needed - 3)))
    for fitting in nearest:
        lives = frozenset((part.repairable, part.shape > 1, part.weibull_shape != 1) for part in fitting.types)
        by_sort.setdefault((fitting.rules, lives, len(fitting.types) > 1), fitting)
    telling = [*by_sort.values(), *(fitting for fitting in nearest if fitting not in by_sort.values())]
    for fitting in (half_down([fitting], sum, [1])[0] for fitting in telling[:_ALONE]):
        if (missions := _missions([fitting], _LIVES_ALONE)) >= _FEWEST_MISSIONS:
            down = story_of(fitting).simulate(fitting, missions, rng).down
            tallies.append(_Tally(f"{fitting.words}:", int(down.sum()), missions, fitting.closed_form))
    if not tallies:
        return AuditCheck(name, "skipped", "its subsystems have too many components to simulate")
    missions = sum(tally.trials for tally in tallies)
    return _judged(name, [_pooled(f"{len(tallies)} stressed subsystems", tallies)], tallies, {"missions": missions})


def _judged(name: str, overall: list[_Tally], each: list[_Tally], evidence: dict[str, Any]) -> AuditCheck:
    tallies = overall + each
    down, trials, expected = (np.array(column) for column in list(zip(*tallies, strict=True))[1:])
    low, high = _intervals(down, trials, FALSE_ALARM / len(tallies))
    outside = np.flatnonzero(~((low * (1 - RELATIVE) <= expected) & (expected <= high * (1 + RELATIVE))))

    def interval(k: int) -> dict[str, Any]:
        return {**tallies[k]._asdict(), "interval": [float(low[k]), float(high[k])]}

    def sentence(k: int) -> str:
        reach = max(high[k] - expected[k], expected[k] - low[k])
        power = f"resolves errors of {reach / expected[k]:.1%}" if reach < expected[k] else "too rare to resolve"
        finding = f"excludes {expected[k]:.4g}" if k in outside else f"contains {expected[k]:.4g} ({power})"
        return f"{tallies[k].what} down in {down[k]:,} of {trials[k]:,}: [{low[k]:.4g}, {high[k]:.4g}] {finding}"

    headline = range(len(overall))
    return AuditCheck(
        name,
        verdict(not outside.size),
        f"{evidence['missions']:,} missions; {len(tallies) - outside.size:,} of {len(tallies):,} intervals contain the "
        f"closed form, at a joint confidence of 1 − {FALSE_ALARM:g}",
        {
            **evidence,
            "intervals": len(tallies),
            "false_alarm_chance": FALSE_ALARM,
            "overall": [interval(k) for k in headline],
            "outside": [interval(k) for k in outside.tolist()],
        },
        [sentence(k) for k in dict.fromkeys([*headline, *outside[:3]])],
    )


def _intervals(down: Ints, trials: Ints, chance: float) -> tuple[Floats, Floats]:
    """Clopper-Pearson intervals, which hold however rare the event is."""
    low = betaincinv(np.maximum(down, 1), trials - down + 1, chance / 2)
    high = betainccinv(down + 1, np.maximum(trials - down, 1), chance / 2)
    return np.where(down == 0, 0.0, low), np.where(down == trials, 1.0, high)
