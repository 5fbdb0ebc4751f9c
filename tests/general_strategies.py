"""Hypothesis strategies over the whole of format 2, and optima by plain enumeration."""

import itertools
import math
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from arap_verify import Component, Design, Instance, NamedLimits, Subsystem
from tests.strategies import magnitudes, short

SCHEMES = ("active", "mixing", "standby", "choice", "mixed", "warm", "common cause", "crews", "repaired standby")
_ACTIVE = ("active", "mixing", "common cause")
COUNT_FORMULAS = ("{0} * n^2", "{0} * (n + exp(n/4))", "{0} * sqrt(n)", "{0} * (1 + (n - 2)^2)", "{0} * n * (1 + r)")
RATE_FORMULAS = (
    "cost * n * (0.01 / lambda)^0.7 * (1 + 5 * mu)",
    "cost * (-1 / log(r))^0.5 * (n + exp(n/4))",
    "cost * n * exp(0.002 / (1.01 - r))",
    "cost * n * tan(1.5 * r) + sqrt(mu)",
    "cost * n * (1 + 30 * (r - 0.85)^2) + mu",
)


@st.composite
def components(draw, scheme, needed, resources, ranged):
    repaired = scheme in ("crews", "repaired standby") or (scheme in _ACTIVE and draw(st.booleans()))
    life = draw(st.sampled_from(["failure_rate", "mttf"] + ["reliability"] * 2 * (not repaired)))
    spread = ranged and draw(st.booleans())
    if life == "reliability":
        low = draw(st.sampled_from([0.8, 0.9, 0.55, 0.97]))
        keys = {life: (low, 0.995) if spread else low}
    else:
        low = draw(magnitudes(2e-4, 4e-3) if life == "failure_rate" else magnitudes(250, 5000))
        keys = {life: (low, short(4 * low)) if spread else low}
        if scheme in ("active", "mixing") and life == "mttf" and not (repaired or spread) and draw(st.booleans()):
            keys = {draw(st.sampled_from(["mttf", "weibull_scale"])): low}
            keys["weibull_shape"] = draw(st.sampled_from([1.8, 0.7]))
        elif not repaired and scheme not in ("warm", "common cause") and (needed == 1 or scheme in _ACTIVE):
            keys["shape"] = draw(st.sampled_from([1, 2, 3]))
    if repaired:
        key, low = draw(st.sampled_from([("repair_rate", 0.05), ("repair_rate", 0.008), ("mttr", 12)]))
        keys[key] = (low, short(5 * low)) if ranged and draw(st.booleans()) else low
    return Component(**keys, data={name: draw(st.sampled_from([2, 1, 3, 0.4, 0.2, 4.7])) for name in resources})


@st.composite
def general_subsystems(draw, name, resources, ranged, steady, max_count):
    scheme = draw(st.sampled_from(SCHEMES if steady else SCHEMES[:-2]))
    needed = 1 if scheme == "mixed" else draw(st.sampled_from([1, 1, 2]))
    low = needed + draw(st.sampled_from([0, 0, 1]))
    keys = {"count": (low, max(low, max_count - draw(st.integers(0, 1)))), "needed": needed}
    if draw(st.sampled_from([False, False, False, True])):
        keys["count"] = (0, keys["count"][1])
    if scheme in ("warm", "repaired standby"):
        keys["dormancy"] = draw(st.sampled_from([0.25, 1, 0.01] + [None] * 2 * (scheme != "warm")))
    if scheme == "common cause":
        keys["common_cause"] = draw(st.sampled_from([0.1, 0.02, 0.6]))
    if scheme in ("standby", "choice", "mixed", "warm"):
        keys["redundancy"] = {"choice": ("active", "standby"), "warm": "standby"}.get(scheme, scheme)
        keys["switch"] = draw(st.sampled_from([0.99, 1, 0.8]))
        keys["switch_fails"] = draw(st.sampled_from(["once", "each-changeover"]))
    if scheme in ("crews", "repaired standby"):
        keys["crews"] = draw(st.sampled_from([1, 2] if scheme == "crews" else [1, None]))
        keys["redundancy"] = (
            "active" if scheme == "crews" else draw(st.sampled_from(["standby", ("active", "standby")]))
        )
    ranged = ranged and scheme not in ("mixing", "mixed", "warm", "common cause")
    if ranged:
        keys["use"] = {"cost": draw(st.sampled_from(RATE_FORMULAS))}
    kinds = draw(st.integers(2, 3) if scheme == "mixing" else st.integers(1, 2))
    catalogue = [draw(components(scheme, needed, resources, ranged)) for _ in range(kinds)]
    return Subsystem(name=name, components=catalogue, mixing=scheme == "mixing", **keys)


def block_diagrams(names):
    def groups(members):
        return st.lists(members, min_size=2, max_size=3).flatmap(
            lambda inner: st.sampled_from(["parallel(", "series(", "vote(2, "]).map(
                lambda start: f"{start}{', '.join(inner)})"
            )
        )

    tangled = groups(st.recursive(st.sampled_from(names), groups, max_leaves=3))
    first, *others = names
    plain = [
        f"{outer}({first}, {inner}({', '.join(others)}))"
        for outer, inner in itertools.permutations(["series", "parallel"])
    ]
    return tangled | st.sampled_from(plain) if others else tangled


@st.composite
def general_instances(draw, max_size=4, max_count=3, ranges=None, structures=True):
    """Feasible instances with every scheme. ``ranges`` forbids (False) or allows (True) free rates."""
    names = [f"S{i + 1}" for i in range(max_size + 1 - draw(st.integers(1, max_size)))]
    resources = ["cost", "mass", "power"][: draw(st.sampled_from([2, 1, 3]))]
    ranged, steady = draw(st.booleans()) if ranges is None else ranges, draw(st.booleans())
    formulas = st.sampled_from(COUNT_FORMULAS[: -1 if ranged else None])
    keys = {"use": {name: draw(formulas).format(name) for name in resources if draw(st.booleans())}}
    form = draw(st.sampled_from(["diagram", "series", "paths"])) if structures else "series"
    if form == "paths":
        keys["paths"] = draw(
            st.lists(st.lists(st.sampled_from(names), min_size=1, unique=True), min_size=1, max_size=4)
        )
    if form == "diagram":
        keys["block_diagram"] = draw(block_diagrams(names))
    instance = Instance(
        name="drawn",
        mission_time=100,
        availability="steady-state" if steady else "point",
        limits=NamedLimits(dict.fromkeys(resources, 1)),
        subsystems=[draw(general_subsystems(name, resources, ranged, steady, max_count)) for name in names],
        **keys,
    )
    tables = [sampled_options(model, 3) for model in instance.models]
    some = sum(use[np.where(down < 1, use.sum(axis=1), np.inf).argmin()] for down, use in tables)
    most = sum(use.max(axis=0) for _, use in tables)
    shares = [draw(st.sampled_from([0.3, 0.5, 0.1, 0.8, 1.1])) for _ in resources]
    limits = [
        float(f"{1.06 * low + share * (high - low):.2g}") for low, high, share in zip(some, most, shares, strict=True)
    ]
    return replace(instance, limits=NamedLimits(dict(zip(resources, limits, strict=True))))


@st.composite
def general_designs(draw, instance):
    """Designs whose options and rates are allowed, and which may break a limit."""
    options = [draw(st.sampled_from(list(model.options()))) for model in instance.models]
    ranges = [model.rate_ranges(option) for model, option in zip(instance.models, options, strict=True)]
    rates = [[ends[axis] and draw(st.floats(*ends[axis])) for ends in ranges] for axis in (0, 1)]
    return Design.from_options(instance, options, *rates)


def sampled_options(model, steps):
    """The down chance and uses of every option, with each free rate at ``steps`` values."""
    rows = []
    for option in model.options():
        grids = [np.geomspace(*ends, steps) if ends else [None] for ends in model.rate_ranges(option)]
        rows += [(model.down(option, *rates), *model.use(option, *rates)) for rates in itertools.product(*grids)]
    table = np.array(rows, dtype=float)
    return table[:, 0], table[:, 1:]


def enumerated_designs(instance, steps=3):
    """U and the uses of every design within the limits, with each free rate at ``steps`` values."""
    tables = [sampled_options(model, steps) for model in instance.models]
    room = np.array(list(instance.limits.values())) * (1 + 1e-13)
    down, use = np.zeros((1, 0)), np.zeros((1, len(room)))
    for own_down, own_use in tables:
        rows, picks = np.nonzero((use[:, None] + own_use <= room).all(axis=-1))
        down, use = np.column_stack([down[rows], own_down[picks]]), use[rows] + own_use[picks]
    return instance.structure.unavailability(down), use


def enumerated_optimum(instance, steps=3):
    """The least U of ``enumerated_designs``: the optimum if no rate is free, and otherwise at least the optimum."""
    return float(enumerated_designs(instance, steps)[0].min(initial=math.inf))
