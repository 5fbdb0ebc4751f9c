"""Seeded series and plants of catalogue parts, as the dictionaries of instance files."""

from __future__ import annotations

import random
from typing import Any

RESOURCES = ("cost", "weight", "volume", "power", "space")
Table = dict[str, Any]


def series(size: int, limits: int, decimals: int, mixing: bool, seed: int, tightness: float = 2.4) -> Table:
    """Four types to a subsystem, and up to six components. A more reliable type tends to use more of everything."""
    name = f"series-{size}-{limits}-{'decimal' if decimals else 'whole'}{'-mixing' * mixing}"
    stream = random.Random(f"{name} {seed}")

    def component(number: int) -> Table:
        reliability = round(stream.uniform(0.75, 0.99), 3)
        premium = 0.8 + 2 * (reliability - 0.75)
        uses = {key: round(stream.uniform(1.2, 10) * premium, decimals) for key in RESOURCES[:limits]}
        return {"name": f"T{number + 1}", "reliability": reliability, **uses}

    subsystems = [
        {"name": f"S{i + 1}", "count": [1, 6], "component": [component(j) for j in range(4)]} for i in range(size)
    ]
    return {
        "format": 2,
        "name": name,
        "mixing": bool(mixing),
        "limits": _limits(subsystems, RESOURCES[:limits], tightness),
        "subsystem": subsystems,
    }


def plant(stages: int, length: int, limits: int, seed: int, trains: int = 2, needed: int = 1) -> Table:
    """Stages in series. Each needs ``needed`` of its trains, and a train is ``length`` subsystems in series."""
    name = f"plant-{stages}x{needed}oo{trains}x{length}-{limits}"
    stream = random.Random(f"{name} {seed}")

    def component(number: int) -> Table:
        quality = stream.uniform(0, 1.2)
        uses = {key: round(stream.uniform(2, 10), 1) for key in RESOURCES[:limits]}
        uses["cost"] = round(stream.uniform(1.5, 6.5) * 10 ** (quality / 2), 1)
        life = {"mttf": round(2000 * 10**quality, -2), "mttr": stream.choice((8, 24, 48, 72))}
        return {"name": f"T{number + 1}", **life, **uses}

    names = [[[f"s{s}t{t}u{u}" for u in range(length)] for t in range(trains)] for s in range(stages)]
    subsystems = [
        {"name": unit, "count": [1, 3], "component": [component(j) for j in range(3)]}
        for stage in names
        for train in stage
        for unit in train
    ]
    written = [", ".join(f"series({', '.join(train)})" for train in stage) for stage in names]
    return {
        "format": 2,
        "name": name,
        "availability": "steady-state",
        "structure": f"series({', '.join(f'vote({needed}, {stage})' for stage in written)})",
        "limits": _limits(subsystems, RESOURCES[:limits], 1.35),
        "subsystem": subsystems,
    }


def _limits(subsystems: list[Table], resources: tuple[str, ...], tightness: float) -> dict[str, int]:
    """Enough for ``tightness`` components of the mean use in each subsystem."""
    components = [component for subsystem in subsystems for component in subsystem["component"]]
    means = {key: sum(component[key] for component in components) / len(components) for key in resources}
    return {key: round(tightness * len(subsystems) * mean) for key, mean in means.items()}
