"""The usual misreadings of the redundancy schemes, for instances of format 2. Each alters what is fitted, or how."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from arap_verify.auditing.figures import CHANCES, Figures
from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.user_code.comparison import Numbers
from arap_verify.auditing.user_code.misreadings.record import Misreading, Misreadings
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.batches import spreads_of, subsystem_figures
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.demand import Demand
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.values import Range


class _Fitted(NamedTuple):
    """One subsystem at many points. ``survives`` is a factor on its chance of being up."""

    model: SubsystemModel
    components: Ints
    spares: Ints
    failure_rates: Floats
    repair_rates: Floats
    survives: Floats | float = 1.0

    def ruled(self, **changes: Any) -> _Fitted:
        return self._replace(model=replace(self.model, rules=self.model.rules._replace(**changes)))

    def typed(self, **changes: Any) -> _Fitted:
        return self._replace(model=replace(self.model, types=tuple(replace(t, **changes) for t in self.model.types)))

    def slowed(self, divisor: Callable[[ComponentType], float]) -> _Fitted:
        types = [replace(t, failure_rates=Range(*np.divide(t.failure_rates, divisor(t)))) for t in self.model.types]
        divisors = np.array([divisor(part) for part in self.model.types])[(self.components > 0).argmax(axis=-1)]
        model = replace(self.model, types=tuple(replace(part, reliabilities=None) for part in types))
        return self._replace(model=model, failure_rates=self.failure_rates / divisors)

    @property
    def in_standby(self) -> Bools:
        return np.asarray((self.spares > 0) | (self.model.rules.redundancy == ("standby",)))

    def more_spares(self, more: int) -> _Fitted:
        change = more * (self.in_standby & (self.spares + more >= 0))
        components = self.components + change[:, None] * (self.components > 0)
        return self._replace(components=components, spares=self.spares + change)

    def needing(self, needed: int) -> _Fitted:
        spares = np.where(self.in_standby, np.maximum(self.components.sum(axis=-1) - needed, 0), 0)
        return self.ruled(needed=needed)._replace(spares=spares)


def _waits(model: SubsystemModel) -> bool:
    return any(model.spares_allowed(model.count.high))


def _switches(model: SubsystemModel) -> bool:
    return _waits(model) and model.rules.switch < 1


def _erlang(model: SubsystemModel) -> bool:
    return any(part.shape > 1 for part in model.types)


def _votes(model: SubsystemModel) -> bool:
    return model.rules.needed > 1


def _is_steady(model: SubsystemModel, steady: bool) -> bool:
    is_independent = model.rules.crews is None and not _waits(model)
    return is_independent and any(part.repairable and part.steady_state == steady for part in model.types)


class _Slip(NamedTuple):
    """It can be made in a subsystem for which ``applies`` holds. ``alter`` is None if it is made in the system."""

    misreading: Misreading
    applies: Callable[[SubsystemModel], bool]
    alter: Callable[[_Fitted], _Fitted] | None


def _slip(
    name: str,
    part: str,
    words: str,
    applies: Callable[[SubsystemModel], bool],
    alter: Callable[[_Fitted], _Fitted] | None,
) -> _Slip:
    code, _, form = name.partition(" ")
    return _Slip(Misreading(code, form, part, CHANCES, words), applies, alter)


_SLIPS = (
    _slip(
        "switch-reading each-changeover",
        "switch",
        "the other reading of the switch: yours can fail at each changeover (ρʲ), and this instance's fails once (ρ)",
        lambda model: _switches(model) and model.rules.switch_fails == "once",
        lambda fitted: fitted.ruled(switch_fails="each-changeover"),
    ),
    _slip(
        "switch-reading once",
        "switch",
        "the other reading of the switch: yours fails once (ρ), and this instance's can fail at each changeover (ρʲ)",
        lambda model: _switches(model) and model.rules.switch_fails != "once",
        lambda fitted: fitted.ruled(switch_fails="once"),
    ),
    _slip("perfect-switch", "switch", "a perfect switch: ρ is left out", _switches, lambda f: f.ruled(switch=1.0)),
    _slip(
        "switch-in-series",
        "switch",
        "the switch in series: ρ multiplies the whole sum, though the first component needs no switch",
        _switches,
        lambda f: f.ruled(switch=1.0)._replace(survives=np.where(f.in_standby, f.model.rules.switch, 1.0)),
    ),
    _slip(
        "hot-spares",
        "spares",
        "hot for cold spares: the spares age while they wait, as in active redundancy",
        _waits,
        lambda fitted: fitted._replace(spares=np.zeros_like(fitted.spares)),
    ),
    _slip(
        "cold-spares",
        "spares",
        "cold for hot spares: components that should all run wait in standby",
        lambda model: not model.rules.mixing and model.spares_allowed(model.count.high)[:1] == [0],
        lambda f: f._replace(spares=f.components.sum(axis=-1) - f.model.rules.needed),
    ),
    _slip(
        "spares-off-by-one more",
        "spares",
        "a spare too many: the sum over failures runs one term too far",
        _waits,
        lambda fitted: fitted.more_spares(1),
    ),
    _slip(
        "spares-off-by-one fewer",
        "spares",
        "a spare too few: the sum over failures stops one term short",
        _waits,
        lambda fitted: fitted.more_spares(-1),
    ),
    _slip(
        "erlang exponential",
        "life",
        "an Erlang life misread: it is taken as exponential, at the rate of one stage",
        _erlang,
        lambda fitted: fitted.typed(shape=1),
    ),
    _slip(
        "erlang mean",
        "life",
        "an Erlang life misread: it is taken as exponential, with the same mean",
        _erlang,
        lambda fitted: fitted.slowed(lambda part: part.shape).typed(shape=1),
    ),
    _slip(
        "erlang rate",
        "life",
        "an Erlang life misread: λ is taken as the rate of a whole life, and it is that of one stage",
        _erlang,
        lambda fitted: fitted.slowed(lambda part: 1 / part.shape),
    ),
    _slip(
        "weibull exponential",
        "life",
        "a Weibull life misread: it is taken as exponential, at the rate 1/scale",
        lambda model: any(part.weibull_shape != 1 for part in model.types),
        lambda fitted: fitted.typed(weibull_shape=1.0),
    ),
    _slip(
        "cold-for-warm",
        "dormancy",
        "cold for warm spares: the dormancy is left out, so spares never fail while they wait",
        lambda model: _waits(model) and model.rules.dormancy > 0,
        lambda fitted: fitted.ruled(dormancy=0.0),
    ),
    _slip(
        "independent",
        "common cause",
        "the common cause left out: the components are taken to fail independently",
        lambda model: model.rules.common_cause > 0,
        lambda fitted: fitted.ruled(common_cause=0.0),
    ),
    _slip(
        "one-running",
        "life",
        "λ for kλ: in k-out-of-n standby k components run, so failures come k times as fast",
        lambda model: _votes(model) and model.rules.redundancy == ("standby",),
        lambda fitted: fitted.slowed(lambda part: fitted.model.rules.needed),
    ),
    _slip(
        "needed one", "needed", "k-out-of-n misread: one component is taken as enough", _votes, lambda f: f.needing(1)
    ),
    _slip(
        "needed more",
        "needed",
        "k-out-of-n misread: more than k are asked for, and k are enough",
        _votes,
        lambda fitted: fitted.needing(fitted.model.rules.needed + 1),
    ),
    _slip(
        "needed fewer",
        "needed",
        "k-out-of-n misread: k − 1 components are taken as enough",
        _votes,
        lambda fitted: fitted.needing(fitted.model.rules.needed - 1),
    ),
    _slip(
        "crews unlimited",
        "crews",
        "repair crews misread: every failed component is under repair at once",
        lambda model: model.rules.crews is not None,
        lambda fitted: fitted.ruled(crews=None),
    ),
    _slip(
        "crews one",
        "crews",
        "repair crews misread: only one component is under repair at a time",
        lambda model: (
            (model.rules.crews or 0) > 1 or (_waits(model) and model.types[0].repairable and not model.rules.crews)
        ),
        lambda fitted: fitted.ruled(crews=1),
    ),
    _slip(
        "steady-state-for-point",
        "transient",
        "steady state for point availability: λ/(λ+μ) lacks its factor 1 − exp(−(λ+μ)t)",
        lambda model: _is_steady(model, False),
        lambda fitted: fitted.typed(steady_state=True),
    ),
    _slip(
        "point-for-steady-state",
        "transient",
        "point availability for the steady state: λ/(λ+μ) should not have the factor 1 − exp(−(λ+μ)t)",
        lambda model: _is_steady(model, True),
        lambda fitted: fitted.typed(steady_state=False),
    ),
    _slip(
        "series", "structure", "the structure left out: the subsystems are taken in series", lambda model: True, None
    ),
    _slip(
        "demand-exceeded",
        "demand",
        "> for ≥: delivering exactly a level of the demand is taken to fall short of it",
        lambda model: True,
        None,
    ),
    _slip("peak-demand", "demand", "the demand curve left out: only its greatest level counts", lambda _: True, None),
    _slip(
        "swapped",
        "swap",
        "availability swapped with unavailability: the result is the complement of what it should be",
        lambda model: True,
        None,
    ),
)
_BY_MISREADING = {slip.misreading: slip for slip in _SLIPS}


def applicable(instance: Instance, figure: str) -> list[Misreading]:
    """Those that touch ``figure``, and that some subsystem of the instance leaves room for."""
    levels = len(instance.flow.demand.levels) if instance.flow else 0
    ruled_out = {"series": levels > 0 or instance.is_series, "point-for-steady-state": not instance.has_time}
    ruled_out |= {"demand-exceeded": levels == 0, "peak-demand": levels < 2}
    return [
        misreading
        for misreading, applies, _ in _SLIPS
        if figure in misreading.figures and not ruled_out.get(misreading.code) and any(map(applies, instance.models))
    ]


def distant_points(instance: Instance) -> Points:
    """None, since the rates of a catalogue are mostly fixed."""
    return space_of(instance).corner(best=False).take(np.array([], dtype=int))


def _demand_as_read(demand: Demand, codes: Collection[str]) -> Demand:
    if "demand-exceeded" in codes:  # amounts are whole numbers
        return replace(demand, levels=tuple(level + 1 for level in demand.levels))
    return replace(demand, levels=(demand.ceiling,), shares=(1.0,)) if "peak-demand" in codes else demand


def as_read(instance: Instance, reading: Misreadings, figure: str, points: Points) -> Numbers:
    """``figure`` at each point, as someone with these misreadings would compute it."""
    if not reading:
        return Figures(instance, points).values[figure].astype(complex)
    down, codes = np.empty(points.spares.shape), {misreading.code for misreading in reading}
    models = []
    for i, model in enumerate(instance.models):
        fitted = _Fitted(model, points.components[:, i, : len(model.types)], points.spares[:, i], *points.rates[..., i])
        for _, applies, alter in (_BY_MISREADING[misreading] for misreading in reading):
            fitted = alter(fitted) if alter and applies(model) else fitted
        models.append(fitted.model)
        with np.errstate(all="ignore"):
            own = subsystem_figures(*fitted[:5])[0]
        down[:, i] = np.minimum(own + (1 - own) * (1 - fitted.survives), 1)
    if instance.flow:
        flow = replace(instance.flow, demand=_demand_as_read(instance.flow.demand, codes), models=tuple(models))
        system = flow.unavailability(spreads_of(flow, points.components, down))
    else:
        system = 1 - (1 - down).prod(axis=1) if "series" in codes else instance.structure.unavailability(down)
    return np.asarray(1 - system if (figure == "availability") != ("swapped" in codes) else system, dtype=complex)
