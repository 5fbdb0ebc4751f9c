"""One multi-state instance. The ranges of capacities, reliabilities and prices are about those of ``levitin-5``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

from arap_verify.problem.component import Component
from arap_verify.problem.instance import Instance
from arap_verify.problem.limits import NamedLimits
from arap_verify.problem.structure import build_structure
from arap_verify.problem.subsystem import Subsystem
from arap_verify.problem.values import CountRange
from arap_verify.suites.binding_limits import Market, Offer, priced_limits
from arap_verify.suites.multi_state_family import MultiStateFamily
from arap_verify.suites.random_stream import Stream, decimal, power, short

_PEAK, _LARGEST = 100, 130
_USUAL_DOWN, _DOWN_SPREAD = Decimal("0.02"), "4"  # a part's chance of being down, and the factor either way
_PRICE = 10  # about what a part that meets the peak alone uses of each resource
# A part's use grows as these powers of its capacity, which gives economies of scale, and of how seldom it is down.
_SCALE_POWER, _QUALITY_POWER = Decimal("0.7"), Decimal("0.15")
Curve = Sequence[tuple[int, int]]  # levels, with shares in whole numbers


def draw_multi_state_instance(family: MultiStateFamily, stream: Stream, name: str, source: str) -> Instance:
    levels = [_PEAK, *sorted(stream.shuffled(list(range(10, _PEAK, 10)))[: family.levels - 1], reverse=True)]
    curve = [(level, 5 + stream.below(46)) for level in levels]
    subsystems = [_subsystem(family, stream, f"S{i + 1}") for i in range(family.size)]
    target = power(Decimal(10), -decimal(family.nines))
    # A spare in every subsystem uses about a step of each resource, and removes most of the unavailability.
    steps = [Decimal(_PRICE * family.size)] * len(family.tightness)
    offers = [_offers(subsystem, curve) for subsystem in subsystems]
    market = Market(offers, [Decimal(1)] * family.size, [target / step / len(steps) for step in steps], steps)
    series = build_structure(family.size, [range(family.size)])
    return Instance(
        name=name,
        source=source,
        limits=NamedLimits(priced_limits(series, market, target, family.tightness, stream)),
        subsystems=tuple(subsystems),
        mixing=family.mixing,
        demand=[{"level": level, "share": share} for level, share in curve],
    )


def _subsystem(family: MultiStateFamily, stream: Stream, name: str) -> Subsystem:
    smallest = max(-(-_PEAK // (family.max_count - 2)), 15)
    prices = {resource: _PRICE * stream.factor("3") for resource in family.tightness}
    components = []
    for _ in range(family.types):
        capacity = int(smallest * power(Decimal(_LARGEST + 1) / smallest, stream.uniform("0", "1")))
        down = decimal(short(_USUAL_DOWN * stream.factor(_DOWN_SPREAD), 2))
        size = power(Decimal(capacity) / _PEAK, _SCALE_POWER) * power(_USUAL_DOWN / down, _QUALITY_POWER)
        data = {resource: short(price * size * stream.factor("1.25")) for resource, price in prices.items()}
        components.append(Component(reliability=float(1 - down), capacity=capacity, data=data))
    return Subsystem(name=name, count=CountRange(1, family.max_count), components=components)


def _offers(subsystem: Subsystem, curve: Curve) -> list[Offer]:
    """Each number of one type, with the share of the demand that it would leave unmet on its own."""
    offers = []
    for part in subsystem.components:
        assert isinstance(part.reliability, float)
        up, capacity = decimal(part.reliability), int(part.capacity or 0)
        for n in range(1, subsystem.count.high + 1):
            chances = [Decimal(math.comb(n, k)) * math.prod([up] * k + [1 - up] * (n - k)) for k in range(n + 1)]
            unmet = sum(share * sum(chances[: -(-level // capacity)]) for level, share in curve)
            uses = tuple(n * decimal(amount) for amount in part.data.values())
            offers.append(Offer(Decimal(unmet) / sum(share for _, share in curve), uses))
    return offers
