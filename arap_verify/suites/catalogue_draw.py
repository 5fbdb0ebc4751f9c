"""One instance of a catalogue family.

Every figure is drawn in decimal arithmetic. Chances of being down come from the model, in doubles, and are only
compared, so a platform's last digits matter only at a tie.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from arap_verify.problem.component import Component
from arap_verify.problem.instance import Instance
from arap_verify.problem.limits import NamedLimits
from arap_verify.problem.structure import build_structure
from arap_verify.problem.subsystem import Subsystem
from arap_verify.problem.values import CountRange
from arap_verify.suites.binding_limits import (
    Market,
    Offer,
    bisect,
    common_down,
    gain_of_one_more,
    importances,
    priced_limits,
)
from arap_verify.suites.catalogue_family import CatalogueFamily
from arap_verify.suites.networks import draw_paths
from arap_verify.suites.random_stream import Stream, around, decimal, power, short
from arap_verify.suites.sampled_options import single_types_at_rates

_MISSION_TIME, _REPAIR_TIME = 100, 20
_SIZE = 30  # about what a subsystem's typical design uses of each resource


def draw_catalogue_instance(family: CatalogueFamily, stream: Stream, name: str, source: str) -> Instance:
    paths = None if family.structure == "series" else draw_paths(family.structure, family.size, stream)
    structure = build_structure(family.size, paths or [range(family.size)])
    # A switch that can fail puts a floor under every subsystem, whatever is spent.
    floor = (1 - decimal(family.switch or 1)) / 2
    down = max(common_down(structure, power(Decimal(10), -decimal(family.nines))), floor)
    target = structure.fold([down] * family.size)
    drawn = [_subsystem(family, stream, down, f"S{i + 1}") for i in range(family.size)]
    first, *_ = resources = list(family.tightness)
    unlimited = Instance(
        name=name,
        source=source,
        limits=NamedLimits(dict.fromkeys(resources, 0)),
        subsystems=tuple(drawn),
        paths=None if paths is None else tuple(tuple(drawn[i].name for i in path) for path in paths),
        use={first: "n * alpha / lambda^beta"} if family.ranges else {},
        mixing=family.mixing,
        **_timing(family),
        **_switch(family, down),
    )
    limits = priced_limits(structure, _market(unlimited, down), target, family.tightness, stream)
    return replace(unlimited, limits=NamedLimits(limits))


def _timing(family: CatalogueFamily) -> dict[str, Any]:
    if family.repair:
        return {"availability": "steady-state"}
    return {} if _by_reliability(family) else {"mission_time": _MISSION_TIME}


def _by_reliability(family: CatalogueFamily) -> bool:
    return not (family.repair or family.ranges or family.has_spares or family.shape > 1)


def _switch(family: CatalogueFamily, down: Decimal) -> dict[str, Any]:
    if not family.has_spares:
        return {}
    if family.repair:
        return {"redundancy": family.redundancy}
    # The switch is called on in about half of the missions.
    switch = family.switch or float(1 - decimal(short(down * 2 / 3, 1)))
    return {"redundancy": family.redundancy, "switch": switch, "switch_fails": family.switch_fails}


def _subsystem(family: CatalogueFamily, stream: Stream, down: Decimal, name: str) -> Subsystem:
    """Drawn around a typical design, with a count inside its range, that is ``down`` of the time."""
    needed = 1 + stream.below(family.needed)
    count = needed + 1 + stream.below(max(1, (family.max_count - needed) * 2 // 3))
    # Between subsystems and between types, what is light on one resource is heavy on another. So no limit implies
    # another, and few types are dominated.
    sizes = [_SIZE * share / count for share in _shares(stream, len(family.tightness), "2")]
    repair_time = _REPAIR_TIME * stream.factor("3")
    components = []
    for _ in range(family.types):
        shape, quality = 1 + stream.below(family.shape), stream.factor("2")
        load = _typical_load(family, count, needed, shape, down) / power(quality, 1 / Decimal(shape))
        premium = power(quality, stream.uniform("0.3", "0.6"))
        shares = _shares(stream, len(sizes), "1.5")
        figures = [size * premium * share for size, share in zip(sizes, shares, strict=True)]
        components.append(_component(family, stream, load, shape, repair_time, figures))
    counts = CountRange(needed, family.max_count)
    return Subsystem(name=name, count=counts, needed=needed, crews=family.crews, components=components)


def _shares(stream: Stream, number: int, most: str) -> list[Decimal]:
    """Random factors whose geometric mean is near 1."""
    factors = [stream.factor(most) for _ in range(number)]
    mean = (sum((factor.ln() for factor in factors), Decimal(0)) / number).exp() * stream.factor("1.1")
    return [factor / mean for factor in factors]


def _component(
    family: CatalogueFamily, stream: Stream, load: Decimal, shape: int, repair_time: Decimal, figures: Sequence[Decimal]
) -> Component:
    """``load`` is λ times the mission time, or times the time to repair."""
    data = {name: short(figure, 2) for name, figure in zip(family.tightness, figures, strict=True)}
    if _by_reliability(family):
        down = min(decimal(short(1 - (-load).exp(), 2)), Decimal("0.99"))
        return Component(reliability=float(1 - down), data=data)
    mttr = short(repair_time * stream.factor("1.5"), 2) if family.repair else None
    rate = load / (decimal(mttr) if mttr else _MISSION_TIME)
    if not family.ranges:
        return Component(failure_rate=short(rate), shape=shape, mttr=mttr, data=data)
    del data[next(iter(family.tightness))]
    beta = short(stream.uniform("1.1", "1.9") * shape, 2)
    data = {"alpha": short(figures[0] * power(rate, decimal(beta))), "beta": beta} | data
    spread = power(stream.uniform("2.5", "4"), 1 / Decimal(shape))
    return Component(failure_rate=around(rate, spread), shape=shape, mttr=mttr, data=data)


@lru_cache(maxsize=1024)
def _typical_load(family: CatalogueFamily, count: int, needed: int, shape: int, down: Decimal) -> Decimal:
    """The load at which ``count`` components, behind a perfect switch, are ``down`` of the time."""

    def too_high(load: Decimal) -> bool:
        part = Component(failure_rate=float(load), shape=shape, mttr=1 if family.repair else None, data={"cost": 0})
        subsystem = Subsystem(
            name="probe", count=CountRange(count, count), needed=needed, crews=family.crews, components=[part]
        )
        (model,) = Instance(
            name="probe",
            limits=NamedLimits(cost=0),
            subsystems=(subsystem,),
            mission_time=1,
            availability="steady-state",
            redundancy=family.redundancy,
        ).models
        return bool(min(map(model.down, model.options())) > float(down))

    return bisect(too_high, Decimal("1e-12"), Decimal(shape))


def _market(instance: Instance, down: Decimal) -> Market:
    """The resources share the worth of one more component equally."""
    offers = [
        [Offer(Decimal(offer.down), tuple(map(Decimal, offer.use))) for offer in single_types_at_rates(model)]
        for model in instance.models
    ]
    stakes = importances(instance.structure, down)
    most = instance.subsystems[0].count.high
    # A typical design has about half the most components, and uses _SIZE.
    steps = [Decimal(_SIZE * instance.size) * 2 / most] * len(instance.resources)
    worth = sum(stakes) * down * gain_of_one_more(down, most)
    return Market(offers, stakes, [worth / step / len(steps) for step in steps], steps)
