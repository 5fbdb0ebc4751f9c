"""A campaign's tables, alike in the terminal, on the page and in LaTeX."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from arap_verify.reading import Reading
from arap_verify.report.compare.formatting import percent
from arap_verify.suites.campaign.results import TARGETS, Campaign, quartiles

NO_DESIGN = "no design"


class Table(NamedTuple):
    header: list[str]
    rows: list[list[object]]
    align: str


def standings(campaign: Campaign) -> Table:
    """Best mean rank first."""
    header = ["heuristic", "mean rank", "median gap", *(f"≤{percent(t)}" for t in TARGETS), "no design", "failed"]
    ranks, rows = campaign.ranking.mean_ranks, list[list[object]]()
    for h in sorted(range(len(ranks)), key=ranks.__getitem__):
        standing = campaign.standing(h)
        shares = map(_share, standing.success) if standing.success else [None] * len(TARGETS)
        median = standing.quartiles and _gap(standing.quartiles[1])
        rows.append([campaign.heuristics[h], f"{ranks[h]:.2f}", median, *shares, standing.no_design, standing.failed])
    return Table(header, rows, "<".ljust(len(header), ">"))


def gaps_by_size(campaign: Campaign) -> Table:
    rows: list[list[object]] = []
    for size, instances in campaign.by_size.items():
        standings = [campaign.standing(h, instances) for h in range(len(campaign.heuristics))]
        rows.append([size, len(instances), *(each.quartiles and _gap(each.quartiles[1]) for each in standings)])
    return Table(["subsystems", "instances", *campaign.heuristics], rows, ">" * (2 + len(campaign.heuristics)))


def gaps_by_instance(campaign: Campaign) -> Table:
    """Median gaps. Where the optimum is only bracketed, so are they."""
    rows: list[list[object]] = []
    for reference, yardstick, runs in zip(
        campaign.references, campaign.yardsticks, campaign.unavailabilities, strict=True
    ):
        cells: list[str | None] = []
        for median in (quartiles(found)[1] for found in runs):
            if (gap := yardstick.gap(median)) is None or gap.low == math.inf or reference.proved:
                cells.append(gap and _gap(gap.low))
            else:
                cells.append(
                    f"≥{percent(gap.low)}" if gap.high is None else f"{percent(gap.low)} to {percent(gap.high)}"
                )
        optimum = f"{reference.best:.6e}" if reference.proved else f"{reference.bound:.2e} to {yardstick.best:.2e}"
        rows.append([reference.name, reference.instance.size, optimum, *cells])
    header = ["instance", "subsystems", "optimal U", *campaign.heuristics]
    return Table(header, rows, "<".ljust(len(header), ">"))


def pairs(campaign: Campaign) -> Table:
    names, total = campaign.heuristics, len(campaign.references)
    rows: list[list[object]] = [
        [
            f"{names[pair.first]} vs {names[pair.second]}",
            f"{pair.p_holm:.2g}",
            "not shown" if pair.better is None else names[pair.better],
            f"{pair.wins} / {total - pair.wins - pair.losses} / {pair.losses}",
        ]
        for pair in campaign.ranking.pairs
    ]
    return Table(["pair", "p (Holm)", "better", "instances won / open / lost"], rows, "<><>")


def effort(campaign: Campaign) -> Table:
    """Means over the runs that did not fail."""
    ended = campaign.unavailabilities[:, 0].size - campaign.failed.sum(axis=0)
    spent, seconds = (total.sum(axis=0) / np.maximum(ended, 1) for total in (campaign.evaluations, campaign.seconds))
    rows: list[list[object]] = []
    for h, (name, about) in enumerate(campaign.plan["heuristics"].items()):
        unused = "generations" if campaign.plan["settings"]["evaluations"] else None
        settings = ", ".join(f"{key} {value}" for key, value in about["settings"].items() if key != unused)
        means = [f"{spent[h]:,.0f}", f"{seconds[h]:.3g}"] if ended[h] else [None, None]
        rows.append([name, *means, settings or f"code {about['digest'][:12]}"])
    return Table(["heuristic", "evaluations a run", "seconds a run", "settings"], rows, "<>><")


def scope(campaign: Campaign) -> str:
    instances, heuristics, runs = campaign.unavailabilities.shape
    budget = campaign.plan["settings"]["evaluations"]
    each = f"{budget:,} evaluations a run" if budget else "each with its own budget, so at unequal evaluations"
    return f"{_many(instances, 'instance')} × {_many(heuristics, 'heuristic')} × {_many(runs, 'seed')}, {each}"


def campaign_readings(campaign: Campaign) -> list[Reading]:
    """One for each table, however many budgets it was taken at."""
    readings = (reference.instance.reading for reference in campaign.references)
    return list({reading.source: reading for reading in readings if reading}.values())


def caveats(campaign: Campaign) -> list[str]:
    notes = [
        f"{name} failed in {_many(int(failed), 'run')}, first on {first[0][0]} with seed {first[0][1]}: {first[0][2]}"
        for name, failed, first in zip(campaign.heuristics, campaign.failed.sum(axis=0), campaign.failures, strict=True)
        if failed
    ]
    if unproved := sum(not reference.proved for reference in campaign.references):
        notes.append(
            f"The optimum of {_many(unproved, 'instance')} is only bracketed. Such instances count in the ranks, "
            "and are left out of the pooled gaps and success rates."
        )
    if assuming := [reference.name for reference in campaign.references if reference.instance.assumed]:
        names = _some(assuming)
        notes.append(f"Results on {_many(len(assuming), 'instance')} rest on values listed as assumed: {names}")
    noted: dict[str, list[str]] = {}
    for reference in campaign.references:
        for note in reference.instance.notes():
            noted.setdefault(note, []).append(reference.name)
    notes += [f"On {_many(len(names), 'instance')} ({_some(names)}): {note}" for note, names in noted.items()]
    if overrides := campaign.plan["overrides"]:
        notes.append("Every instance was changed by " + ", ".join(map("=".join, overrides.items())))
    return notes


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")


def _gap(gap: float) -> str | None:
    return NO_DESIGN if gap == math.inf else percent(gap)


def _share(share: float) -> str:
    """Never rounded to all or none."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _many(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
