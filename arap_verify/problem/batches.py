"""Many designs of either format as arrays, and their evaluation in doubles through the subsystems' models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.demand import Spread
from arap_verify.problem.design import Design
from arap_verify.problem.flow import Flow
from arap_verify.problem.instance import Instance
from arap_verify.problem.maths import NUMPY
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.schemes.active import Active

SUMMING = 2e-14
"""How far above its true value, relatively, a sum of decimals may come out in doubles. So 0.4 + 0.2 fits 0.6."""


class Figures(NamedTuple):
    """The figures of an array of designs. Each has the designs' own axes, and then those given here.

    Attributes:
        unavailability: U = 1 − A.
        use: (resources), in the order of the limits.
        feasible: whether every option and rate is allowed and every limit met, in floating point.
        down: (subsystems), the chance that each is down.
        subsystem_use: (subsystems, resources).
        allowed: (subsystems), whether each has an option and rates that it allows.
    """

    unavailability: Floats
    use: Floats
    feasible: Bools
    down: Floats
    subsystem_use: Floats
    allowed: Bools


def stack_designs(instance: Instance, designs: Sequence[Design]) -> tuple[Ints, Ints, Floats, Floats]:
    """The arguments of ``evaluate_designs``, with a first axis for the designs. A rate of None is NaN."""
    width = max(len(model.types) for model in instance.models)
    options = [design.options(instance) for design in designs]
    return (
        np.array([[o.components + (0,) * (width - len(o.components)) for o in row] for row in options], dtype=np.int64),
        np.array([[o.spares for o in row] for row in options], dtype=np.int64),
        np.array([design.failure_rates for design in designs], dtype=float),
        np.array([design.repair_rates for design in designs], dtype=float),
    )


def evaluate_designs(
    instance: Instance,
    components: ArrayLike,
    spares: ArrayLike = 0,
    failure_rates: ArrayLike = np.nan,
    repair_rates: ArrayLike = np.nan,
) -> Figures:
    """Evaluate many designs at once, in either format. What no scheme describes gives NaN, silently.

    Args:
        instance: the problem.
        components: whole numbers of shape (..., subsystems, types), with 0 for types that a subsystem doesn't have.
        spares, failure_rates, repair_rates: of shape (..., subsystems). A rate that is not free is ignored.

    Raises:
        InputError: if ``components`` has another shape, or is not whole.
    """
    given, width = np.asarray(components), max(len(model.types) for model in instance.models)
    if given.shape[-2:] != (instance.size, width) or (given != np.floor(given)).any():
        raise InputError(f"give whole counts of shape (..., {instance.size}, {width}): one for each subsystem and type")
    shape = given.shape[:-1]
    counts = given.astype(np.int64).reshape(-1, instance.size, width)
    waiting, failure, repair = (
        np.broadcast_to(np.asarray(array, dtype=kind), shape).reshape(-1, instance.size)
        for array, kind in ((spares, np.int64), (failure_rates, float), (repair_rates, float))
    )
    down, allowed = np.empty(waiting.shape), np.empty(waiting.shape, dtype=bool)
    use = np.empty((*waiting.shape, len(instance.limits)))
    with np.errstate(all="ignore"):
        for i, model in enumerate(instance.models):
            own = counts[:, i, : len(model.types)]
            down[:, i], use[:, i], allowed[:, i] = subsystem_figures(
                model, own, waiting[:, i], failure[:, i], repair[:, i]
            )
            allowed[:, i] &= ~counts[:, i, len(model.types) :].any(axis=-1)
        totals = use.sum(axis=-2)
        room = [limit * (1 + SUMMING * (name != instance.rate_resource)) for name, limit in instance.limits.items()]
        feasible = allowed.all(axis=-1) & (totals <= room).all(axis=-1)
        np.minimum(down, 1, out=down)
        figures = (system_unavailability(instance, counts, down), totals, feasible, down, use, allowed)
    return Figures._make(array.reshape(shape[:-1] + array.shape[1:]) for array in figures)


def system_unavailability(instance: Instance, components: Ints, down: Floats) -> Floats:
    """U, from counts of shape (..., subsystems, types), and each subsystem's chance of being down."""
    if instance.flow is None:
        return instance.structure.unavailability(down)
    unavailability = instance.flow.unavailability(spreads_of(instance.flow, components, down))
    return np.where(np.isnan(down).any(axis=-1), np.nan, np.minimum(unavailability, 1))


def spreads_of(flow: Flow, components: Ints, down: Floats) -> list[Spread]:
    """What each subsystem delivers. The arrays are those of ``system_unavailability``."""
    by_type = np.moveaxis(components, (-2, -1), (0, 1))
    return [flow.spread(i, list(by_type[i, : len(model.types)]), down[..., i]) for i, model in enumerate(flow.models)]


def subsystem_figures(
    model: SubsystemModel, components: Ints, spares: Ints, failure_rates: Floats, repair_rates: Floats
) -> tuple[Floats, Floats, Bools]:
    """For each row of one subsystem's choices: its chance of being down, its uses, and whether it is allowed."""
    rows = len(components)
    down, use, allowed = np.empty(rows), np.zeros((rows, len(model.formulas))), np.empty(rows, dtype=bool)
    if model.rules.mixing:  # too many options to take one by one
        fitted = [(components[:, j].astype(float), part.life()) for j, part in enumerate(model.types)]
        for j, (n, _) in enumerate(fitted):
            use += np.where(n > 0, np.array(np.broadcast_arrays(n, *model.type_use(j, n))[1:]), 0).T
        total = components.sum(axis=-1)
        allowed = (components >= 0).all(axis=-1) & (model.count.low <= total) & (total <= model.count.high)
        if model.demand:
            down = model.demand.unavailability(model.delivered(model.demand, list(components.T)))
        else:
            down = Active().down(model.rules, fitted, 0, NUMPY)
        is_modelled = (spares == 0) & ((total <= caps.COUNT) | (not model.has_capacities))
        return np.where(is_modelled, down, np.nan), use, allowed & (spares == 0)
    groups: dict[tuple[int, ...], list[int]] = {}
    for row, key in enumerate(np.column_stack([components, spares]).tolist()):
        groups.setdefault(tuple(key), []).append(row)
    for (*mix, waiting), members in groups.items():
        option, rates = Option(tuple(mix), waiting), (failure_rates[members], repair_rates[members])
        down[members] = model.down(option, *rates) if min(mix) >= 0 else np.nan
        for resource, amount in enumerate(model.use(option, *rates)):
            use[members, resource] = amount
        allowed[members] = model.breach(option) is None
        for rate, ends in zip(rates, model.rate_ranges(option), strict=True):
            if ends:
                allowed[members] &= (ends.low <= rate) & (rate <= ends.high)
    return down, use, allowed
