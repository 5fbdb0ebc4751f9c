"""How far a design's figure rests on many parts failing independently."""

from __future__ import annotations

from arap_verify.errors import listed
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import figures_of
from arap_verify.problem.instance import Instance

# A small β factor, so that the page speaks only where even that would matter; and the rise in U that counts as such.
_SHARED, _TELLING_RISE = 0.01, 2
_MOST_NAMED = 5


def independence_warning(instance: Instance, design: Design) -> str | None:
    """What U would be if 1% of a part's failures were shared with the parts that back it up, if that is far more.

    It is a rough guide, and no part of any proof. Subsystems that state a common cause are left as they are.
    """
    figures = figures_of(instance, design)
    floors, exposed, rarest_shared = figures.down.copy(), [], 1.0
    rows = zip(instance.models, design.options(instance), design.failure_rates, design.repair_rates, strict=True)
    for i, (model, option, failure, repair) in enumerate(rows):
        if not option.fitted:
            continue
        shared = _SHARED * min(float(model.types[j].life(failure, repair).down) for j in option.fitted)
        rarest_shared = min(rarest_shared, shared)
        if shared > floors[i] and not model.rules.common_cause:
            floors[i] = shared
            exposed.append(model.name)
    stated = within = float(figures.unavailability)
    is_series = False
    if instance.demand is None:  # or else subsystems are not simply up or down, and only the whole is looked at
        within, is_series = float(instance.structure.unavailability(floors)), instance.structure.is_series
    if not is_series and rarest_shared > _TELLING_RISE * within:
        return (
            f"This figure rests on many parts failing independently, across the system. If just {_SHARED:.0%} of a "
            f"part's failures brought the system down, U would be {rarest_shared:.1e} or more, and not {stated:.1e}. "
            "A cause that several subsystems share can be modelled as one more subsystem, in series."
        )
    if within <= _TELLING_RISE * stated:
        return None
    names = listed(exposed, _MOST_NAMED)
    return (
        f"This figure rests on many parts failing independently, in {names}. If just {_SHARED:.0%} of a part's "
        f"failures brought its whole subsystem down, U would be about {within:.1e}, and not {stated:.1e}. "
        "Where parts share a supply, a site or a design, give their subsystem a common_cause."
    )
