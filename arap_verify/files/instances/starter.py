"""A small instance to edit into one's own, in either format, with comments on all that it may hold."""

from __future__ import annotations

from pathlib import Path

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.writer import suffix_of, write_commented
from arap_verify.files.output import require_writable
from arap_verify.problem.component import Component
from arap_verify.problem.instance import Instance, Limits
from arap_verify.problem.limits import NamedLimits
from arap_verify.problem.subsystem import NonRepairable, Repairable, Subsystem
from arap_verify.problem.values import CountRange, Range

_PAPER_COMMENTS = {
    "format": ["An availability-redundancy allocation problem. The figures are made up: replace them with yours."],
    "mission_time": ["t: the time at which availability is taken. Give all times and rates in one unit."],
    "operating_time": ["T: the time for which a component must work. It enters the cost of non-repairable ones."],
    "availability": ["point (at time t) or steady-state."],
    "interconnect_scale": ["s1 in exp(n/s1). If left out it is the number of non-repairable subsystems."],
    "paths": ["The subsystems are in series unless you list paths: sets of subsystems that keep the system up."],
    "assumed": ["List the values that your source doesn't give as assumed. Verdicts that rest on them say so."],
    "limits": ["The budget and the greatest total weight and volume."],
    "subsystem": [
        "A subsystem is n identical components in parallel. It weighs weight*n*exp(n/s1) and fills volume*n^2.",
        "count and the rates are ranges to choose from. Equal ends pin a value.",
        "A non-repairable subsystem costs alpha*(T/(lambda*t))^beta*(n + exp(n/s1)).",
        "A repairable subsystem costs n*(a*lambda^p + b*mu^q) with p <= 0.",
        "lambda is failure_rate and mu is repair_rate. Mean times will do in their place: mttf and mttr.",
        "A non-repairable subsystem may give its reliability at time t in place of failure_rate.",
    ],
}
_PARTS_COMMENTS = {
    "format": ["A parts list: which types to fit and how many of each. The figures are made up: put in yours."],
    "mission_time": ["The time for which the system must work. Give all times and rates in one unit."],
    "availability": ["point (at the mission time) or steady-state (in the long run). It matters only with repair."],
    "structure": ["The subsystems are in series unless you give a block diagram of series and parallel and vote."],
    "mixing": ["Whether a subsystem may hold several types at once. Standby and repair crews need false."],
    "redundancy": ["active or standby or mixed. The switch to a spare may fail once or at each-changeover."],
    "limits": ["The most that the system may use of each resource. Name them as you like."],
    "use": ["n parts use n times the figure of one unless you give a formula."],
    "subsystem": [
        "count is the least and the most parts in a subsystem. needed of them must be up (1 if left out).",
        "Each type has a reliability or a failure_rate or an mttf. An mttr or a repair_rate makes it repairable.",
        "Each type also has a figure for every resource.",
        "A subsystem may have its own mixing and redundancy and switch. crews limits its repairs at one time.",
    ],
}
# These follow the comment on their key, where a starter has one.
_TOML_EXAMPLES = {
    "structure": ['structure = "series(parallel(pump, valve), sensor)"'],
    "redundancy": ['redundancy = "standby"', "switch = 0.99", 'switch_fails = "once"'],
    "use": ["[use]", 'weight = "weight * n * exp(n / 4)"'],
    "paths": ['paths = [["sensor", "pump"], ["valve", "pump"]]'],
    "assumed": ['assumed = ["operating_time", "pump.volume"]'],
}
_TABLE_EXAMPLES = {
    "structure": ["Give it a row such as: structure | series(parallel(pump, valve), sensor)"],
    "redundancy": ["Give rows such as: redundancy | standby and switch | 0.99 and switch_fails | once"],
    "use": ["Give it a row such as: use.weight | weight * n * exp(n / 4)"],
    "paths": ["Give each path a row such as: path | sensor | pump"],
    "assumed": ["Give them a row such as: assumed | operating_time | pump.volume"],
}


def write_starter(path: str | Path, *, overwrite: bool = False, format: int = 1) -> Instance:
    """Write a small commented instance to edit into one's own, and return it.

    Args:
        path: its suffix tells the kind of file: .toml, .json, .csv, .tsv or .xlsx.
        overwrite: whether an existing file is replaced.
        format: 1 for the paper's model, or 2 for a parts list.

    Raises:
        InputError: for any other suffix or format, or if the file exists or can't be written.
    """
    examples = _TOML_EXAMPLES if suffix_of(path) == ".toml" else _TABLE_EXAMPLES
    if format == 1:
        instance, comments = _paper_starter(), _PAPER_COMMENTS
    elif format == 2:
        instance, comments = _parts_starter(), _PARTS_COMMENTS
    else:
        raise InputError(f"format is {shown(format)}; give 1 for the paper's model, or 2 for a parts list")
    require_writable(Path(path))
    if not overwrite and Path(path).resolve().exists():
        raise InputError(f"{path} exists already; choose another name, or replace it with --force")
    write_commented(instance, path, {key: lines + examples.get(key, []) for key, lines in comments.items()})
    return instance


def _paper_starter() -> Instance:
    counts, rates = CountRange(1, 5), Range(0.0004, 0.002)
    return Instance(
        name="starter",
        description="Two non-repairable subsystems and a repairable one in series. The figures are made up.",
        mission_time=100,
        operating_time=1000,
        interconnect_scale=4,
        limits=Limits(cost=500, weight=120, volume=90),
        subsystems=(
            NonRepairable(name="sensor", count=counts, failure_rate=rates, alpha=2e-5, beta=1.5, weight=4, volume=1),
            NonRepairable(name="valve", count=counts, failure_rate=rates, alpha=1e-5, beta=1.5, weight=7, volume=3),
            Repairable(
                name="pump",
                count=counts,
                failure_rate=rates,
                repair_rate=Range(0.1, 0.5),
                a=0.05,
                b=40,
                p=-0.8,
                q=0.6,
                weight=9,
                volume=4,
            ),
        ),
    )


def _parts_starter() -> Instance:
    def part(name: str, mttf: float, cost: float, weight: float) -> Component:
        return Component(name=name, mttf=mttf, data={"cost": cost, "weight": weight})

    pumps = [part("economy", 20_000, 900, 42), part("sealed", 60_000, 2100, 35)]
    valves = [part("gate", 45_000, 240, 11), part("ball", 90_000, 520, 6)]
    return Instance(
        name="starter",
        description="Three subsystems in series with parts from a catalogue. The figures are made up.",
        mission_time=8760,
        availability="point",
        mixing=False,
        limits=NamedLimits(cost=7500, weight=150),
        subsystems=(
            Subsystem(name="pump", count=CountRange(1, 4), components=pumps),
            Subsystem(name="valve", count=CountRange(1, 4), components=valves),
            Subsystem(name="sensor", count=CountRange(2, 5), needed=2, components=[part("probe", 120_000, 180, 0.5)]),
        ),
    )
