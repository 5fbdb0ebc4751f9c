"""One instance of a family of the paper's model, drawn wholly in decimal arithmetic."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from arap_verify.problem.instance import Instance
from arap_verify.problem.limits import Limits
from arap_verify.problem.structure import build_structure
from arap_verify.problem.subsystem import NonRepairable, PaperSubsystem, Repairable
from arap_verify.problem.values import CountRange
from arap_verify.suites.binding_limits import Market, Offer, common_down, gain_of_one_more, importances, priced_limits
from arap_verify.suites.networks import draw_paths
from arap_verify.suites.paper_family import Family
from arap_verify.suites.random_stream import Stream, around, decimal, power, short

_MISSION_TIME, _OPERATING_TIME = 100, 1000
_COST_UNIT = 10  # what it costs, near a subsystem's typical design, to cut the log of its chance of being down by 1
_QUALITIES = 8  # steps from the worst rates to the best
_COUNT_SHARE = Decimal("0.4")  # of one more component's benefit that weight takes, and that volume takes


def draw_paper_instance(family: Family, stream: Stream, name: str, source: str) -> Instance:
    names = [f"S{i + 1}" for i in range(family.size)]
    kinds, paths = [False] * family.non_repairable + [True] * family.repairable, None
    if family.structure != "series":
        kinds, paths = stream.shuffled(kinds), draw_paths(family.structure, family.size, stream)
    target = power(Decimal(10), -decimal(family.nines))
    down = common_down(build_structure(family.size, paths or [range(family.size)]), target)
    unlimited = Instance(
        name=name,
        source=source,
        mission_time=_MISSION_TIME,
        operating_time=_OPERATING_TIME,
        availability=family.availability,
        interconnect_scale=_interconnect_scale(family),
        limits=Limits(0, 0, 0),
        subsystems=tuple(_subsystem(family, stream, down, *each) for each in zip(names, kinds, strict=True)),
        paths=None if paths is None else tuple(tuple(names[i] for i in path) for path in paths),
    )
    limits = priced_limits(unlimited.structure, _market(unlimited, down), target, family.tightness, stream)
    return replace(unlimited, limits=Limits(**limits))


def _interconnect_scale(family: Family) -> int:
    """4 as in the classic benchmarks, unless high counts would make exp(n/s1) swamp all else."""
    return max(4, family.max_count // 2)


def _subsystem(family: Family, stream: Stream, down: Decimal, name: str, repairable: bool) -> PaperSubsystem:
    """Drawn around a typical design, with a fractional count and mid-range rates, that is ``down`` of the time."""
    count = 1 + stream.uniform("0.1", "0.8") * (family.max_count - 1)
    hazard = -(1 - power(down, 1 / count)).ln()
    # Costs go inversely with their exponents, so that one price of cost leaves most rates inside their ranges.
    outlay = _COST_UNIT * count * stream.factor("2")
    # Where few are typical they are big, which keeps the best counts apart. The heavy tend to be compact, so that
    # neither limit implies the other.
    bulk, density = family.max_count**2 / (count * count), stream.factor("3")
    weight, volume = short(bulk * density * stream.factor("1.5"), 2), short(bulk / density * stream.factor("1.5"), 2)
    counts = CountRange(1, family.max_count)
    if not repairable:
        rate, beta = hazard / _MISSION_TIME, short(stream.uniform("1.1", "1.9"), 2)
        units = count + (count / _interconnect_scale(family)).exp()
        alpha = outlay / decimal(beta) / units / power(_OPERATING_TIME / hazard, decimal(beta))
        rates = around(rate, stream.uniform("2", "3"))
        return NonRepairable(
            name=name, count=counts, weight=weight, volume=volume, alpha=short(alpha), beta=beta, failure_rate=rates
        )
    repair_rate = decimal(family.repair_speed) / _MISSION_TIME * stream.factor("1.5")
    rate = hazard * repair_rate / (1 - (-repair_rate * _MISSION_TIME).exp() if family.availability == "point" else 1)
    p, q = short(-stream.uniform("1", "2"), 2), short(stream.uniform("1", "2"), 2)
    return Repairable(
        name=name,
        count=counts,
        weight=weight,
        volume=volume,
        a=short(outlay / count / -decimal(p) / power(rate, decimal(p))),
        b=short(outlay / count / decimal(q) / power(repair_rate, decimal(q)) * stream.factor("1.5")),
        p=p,
        q=q,
        failure_rate=around(rate, stream.uniform("2", "3")),
        repair_rate=around(repair_rate, stream.uniform("1.5", "2")),
    )


def _market(instance: Instance, down: Decimal) -> Market:
    offers = [_offers(instance, subsystem) for subsystem in instance.paper_subsystems]
    stakes = importances(instance.structure, down)
    most = instance.subsystems[0].count.high
    # The offers run through the qualities at each count, so these are a middling count and the next.
    middle = (most - 1) // 2 * (_QUALITIES + 1)
    pairs = [(each[middle].use, each[middle + _QUALITIES + 1].use) for each in offers]
    steps = [sum((more[k] - fewer[k] for fewer, more in pairs), Decimal(0)) for k in range(3)]
    at_stake, benefit = sum(stakes) * down, gain_of_one_more(down, most)
    prices = [at_stake / instance.size / _COST_UNIT, *(_COUNT_SHARE * at_stake * benefit / step for step in steps[1:])]
    return Market(offers, stakes, prices, steps)


def _offers(instance: Instance, subsystem: PaperSubsystem) -> list[Offer]:
    """Every count, each at rates from the worst to the best."""
    qualities = [_component(instance, subsystem, Decimal(step) / _QUALITIES) for step in range(_QUALITIES + 1)]
    weight, volume, downs = decimal(subsystem.weight), decimal(subsystem.volume), [Decimal(1)] * len(qualities)
    offers = []
    for n in range(1, subsystem.count.high + 1):
        interconnect = (n / decimal(instance.s1)).exp()
        units = n if isinstance(subsystem, Repairable) else n + interconnect
        downs = [down * each for down, (each, _) in zip(downs, qualities, strict=True)]
        for down, (_, cost) in zip(downs, qualities, strict=True):
            offers.append(Offer(down, (cost * units, weight * n * interconnect, volume * n * n)))
    return offers


def _component(instance: Instance, s: PaperSubsystem, quality: Decimal) -> tuple[Decimal, Decimal]:
    """One component's chance of being down and its cost, a share ``quality`` of the way to the best rates."""
    time = decimal(instance.mission_time)
    best, worst = map(decimal, s.failure_rates(instance.mission_time))
    rate = worst * power(best / worst, quality)
    if not isinstance(s, Repairable):
        cost = decimal(s.alpha) * power(decimal(instance.operating_time) / (rate * time), decimal(s.beta))
        return 1 - (-rate * time).exp(), cost
    slow, fast = map(decimal, s.repair_rate)
    repair_rate = slow * power(fast / slow, quality)
    settled = 1 - (-(rate + repair_rate) * time).exp() if instance.availability == "point" else 1
    cost = decimal(s.a) * power(rate, decimal(s.p)) + decimal(s.b) * power(repair_rate, decimal(s.q))
    return rate / (rate + repair_rate) * settled, cost
