"""Limits that bind together: put a price on each resource, and allow about what is bought at those prices.

Limits chosen one by one seldom all bind, since the tightest leaves the others slack. Prices can't do that: each
subsystem picks its best offer from a coarse list, and a limit with a price above 0 has something held back by it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_CEILING, Decimal
from operator import mul
from typing import NamedTuple

from arap_verify.problem.structure import Structure
from arap_verify.suites.random_stream import Stream, decimal, power, short

_PRICE_RANGE = Decimal(40)  # from tightness 0 to tightness 1


class Offer(NamedTuple):
    """One way to fit a subsystem: its chance of being down, and its use of each resource."""

    down: Decimal
    use: tuple[Decimal, ...]


class Market(NamedTuple):
    """``offers`` and ``importances`` have an entry for each subsystem; the others have one for each resource.

    ``prices`` are fair to each other, at any level. ``steps`` is what one more component in every subsystem uses.
    """

    offers: Sequence[Sequence[Offer]]
    importances: Sequence[Decimal]
    prices: Sequence[Decimal]
    steps: Sequence[Decimal]


def common_down(structure: Structure, unavailability: Decimal) -> Decimal:
    """The chance of being down that, shared by all subsystems, gives the system about this unavailability."""
    return bisect(lambda down: structure.fold([down] * structure.size) > unavailability, Decimal("1e-20"), Decimal(1))


def gain_of_one_more(down: Decimal, most: int) -> Decimal:
    """How far one more component lowers the logarithm of ``down``, if half of ``most`` components give that."""
    return -2 * down.ln() / most


def priced_limits(
    structure: Structure, market: Market, target: Decimal, tightness: Mapping[str, float], stream: Stream
) -> dict[str, float]:
    """Each limit is at least what one design uses. At tightness 0.5, its unavailability is near ``target``."""

    def bought(prices: Sequence[Decimal]) -> list[Offer]:
        return [
            min(offers, key=lambda offer: sum(map(mul, prices, offer.use), importance * offer.down))
            for offers, importance in zip(market.offers, market.importances, strict=True)
        ]

    def too_dear(level: Decimal) -> bool:
        return structure.fold([offer.down for offer in bought([level * price for price in market.prices])]) > target

    level = bisect(too_dear, Decimal("1e-3"), Decimal("1e3"))
    markups = [power(_PRICE_RANGE, decimal(t) - Decimal("0.5")) if t else 0 for t in tightness.values()]
    design = bought([level * price * markup for price, markup in zip(market.prices, markups, strict=True)])
    limits, digits = {}, 3 + len(str(structure.size))
    for k, (name, tight) in enumerate(tightness.items()):
        # Up to one component's worth is added, or else the design bought would itself be the answer.
        spare = stream.uniform("0.05", "0.95") * market.steps[k] / structure.size
        most = (max(offer.use[k] for offer in offers) for offers in market.offers)
        used = sum((offer.use[k] for offer in design) if tight else most)
        limits[name] = short(used + spare, digits, ROUND_CEILING)
    return limits


def importances(structure: Structure, down: Decimal) -> list[Decimal]:
    """Birnbaum's: how fast the unavailability rises with each subsystem's chance of being down."""
    if structure.is_series:
        return [Decimal(1)] * structure.size

    def given(subsystem: int, state: int) -> Decimal:
        return structure.fold([Decimal(state) if i == subsystem else down for i in range(structure.size)])

    return [given(i, 1) - given(i, 0) for i in range(structure.size)]


def bisect(too_high: Callable[[Decimal], bool], low: Decimal, high: Decimal) -> Decimal:
    """To 5%, on a logarithmic scale."""
    while high / low > Decimal("1.05"):
        middle = (low * high).sqrt()
        low, high = (low, middle) if too_high(middle) else (middle, high)
    return low
