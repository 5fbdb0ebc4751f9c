"""Hypothesis strategies for instances and designs, and the reference optima."""

import csv
from dataclasses import replace
from pathlib import Path

from hypothesis import strategies as st

from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance, Limits
from arap_verify.problem.subsystem import NonRepairable, Repairable

with (Path(__file__).parent / "data" / "reference.csv").open(encoding="utf-8") as file:
    # From separate floating-point code; good to about 1e-7 of the unavailability.
    REFERENCE = {(row["instance"], float(row["budget"])): float(row["unavailability"]) for row in csv.DictReader(file)}


def short(value):
    return float(f"{value:.4g}")


def magnitudes(low, high):
    """Numbers of four digits, spread evenly over the decades from low to high."""
    return st.integers(0, 1000).map(lambda step: short(low * (high / low) ** (step / 1000)))


@st.composite
def ranges(draw, low, high):
    start = draw(magnitudes(low, high))
    return start, short(start * draw(st.sampled_from([5, 20, 1.5, 1])))


@st.composite
def subsystems(draw, name, max_count):
    least = draw(st.integers(1, 2))
    common = {
        "name": name,
        "count": (least, draw(st.integers(least, max(least, max_count)))),
        "weight": draw(magnitudes(1, 10)),
        "volume": draw(st.sampled_from([1, 2, 0.1, 3.7])),
    }
    if draw(st.booleans()):
        return Repairable(
            **common,
            failure_rate=draw(ranges(1e-4, 2e-3)),
            repair_rate=draw(ranges(2e-3, 0.5)),
            a=draw(magnitudes(0.02, 1)),
            b=draw(magnitudes(0.02, 300)),
            p=-draw(magnitudes(0.15, 1.2)),
            q=draw(magnitudes(0.15, 1.2)),
        )
    if draw(st.booleans()):
        quality = {"failure_rate": draw(ranges(1e-4, 2e-3))}
    else:
        quality = {"reliability": draw(st.sampled_from([(0.5, 0.999), (0.8, 0.95), (0.9, 0.9)]))}
    return NonRepairable(**common, **quality, alpha=draw(magnitudes(5e-6, 1e-4)), beta=draw(magnitudes(0.8, 1.6)))


@st.composite
def instances(draw, max_size=4, max_count=4, paths=True):
    """Feasible instances of both kinds in any order, with slow repair, pinned values and loose limits among them."""
    names = [f"S{i + 1}" for i in range(draw(st.integers(1, max_size)))]
    routes = st.lists(st.lists(st.sampled_from(names), min_size=1, unique=True), min_size=1, max_size=4)
    instance = Instance(
        name="drawn",
        mission_time=100,
        operating_time=1000,
        availability=draw(st.sampled_from(["point", "steady-state"])),
        interconnect_scale=draw(st.sampled_from([4, 2.5])),
        limits=Limits(1, 1, 1),
        subsystems=[draw(subsystems(name, max_count)) for name in names],
        paths=draw(st.none() | routes) if paths else None,
    )
    data = instance.arrays
    least = evaluate_batch(instance, data.count_low, data.failure_high, data.repair_low)
    most = evaluate_batch(instance, data.count_high, data.failure_low, data.repair_high)
    limits = {}
    for key in ("cost", "weight", "volume"):
        low, high = float(getattr(least, key)), float(getattr(most, key))
        limits[key] = short(1.01 * low * (high / low) ** draw(st.sampled_from([0.5, 0.8, 0.2, 1.1])))
    return replace(instance, limits=Limits(**limits))


@st.composite
def designs(draw, instance):
    """Designs inside Eqs. 13-16, which may break a limit."""
    data = instance.arrays
    counts = [draw(st.integers(*subsystem.count)) for subsystem in instance.subsystems]
    failure = [draw(st.floats(*ends)) for ends in zip(data.failure_low, data.failure_high, strict=True)]
    repair = [draw(st.floats(*ends)) for ends in zip(data.repair_low, data.repair_high, strict=True)]
    return Design.from_arrays(instance, counts, failure, repair)
