"""A campaign's tables, alike in the terminal, on the page and in LaTeX."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from arap_verify.comparing.results import Bracket
from arap_verify.errors import listed
from arap_verify.reading import Reading
from arap_verify.report.compare.formatting import at_least, percent
from arap_verify.report.table import Table
from arap_verify.report.wording import counted, rounded
from arap_verify.suites.campaign.results import TARGETS, Campaign, quartiles

NO_DESIGN = "no design"
_MOST_NAMED = 3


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
    """Median gaps. Where the optimum is only bracketed, so are they, and every bracket is rounded outward."""
    rows: list[list[object]] = []
    for reference, yardstick, runs in zip(
        campaign.references, campaign.yardsticks, campaign.unavailabilities, strict=True
    ):
        medians = [_median_gap(yardstick.gap(quartiles(found)[1]), reference.proved) for found in runs]
        optimum = f"{reference.best:.6e}"
        if not reference.proved:
            optimum = (
                f"{rounded(reference.bound, 3, ROUND_FLOOR):.2e} to {rounded(reference.best, 3, ROUND_CEILING):.2e}"
            )
        rows.append([reference.name, reference.instance.size, optimum, *medians])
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
    return f"{counted(instances, 'instance')} × {counted(heuristics, 'heuristic')} × {counted(runs, 'seed')}, {each}"


def campaign_readings(campaign: Campaign) -> list[Reading]:
    """One for each table, however many budgets it was taken at."""
    readings = (reference.instance.reading for reference in campaign.references)
    return list({reading.source: reading for reading in readings if reading}.values())


def caveats(campaign: Campaign) -> list[str]:
    notes = []
    for name, failed, failures in zip(campaign.heuristics, campaign.failed.sum(axis=0), campaign.failures, strict=True):
        if failed:
            instance, seed, reason = failures[0]
            notes.append(f"{name} failed in {counted(failed, 'run')}, first on {instance} with seed {seed}: {reason}")
    if unproved := sum(not reference.proved for reference in campaign.references):
        notes.append(
            f"The optimum of {counted(unproved, 'instance')} is only bracketed. Such instances count in the ranks, "
            "and are left out of the pooled gaps and success rates."
        )
    if assuming := [reference.name for reference in campaign.references if reference.instance.assumed]:
        some = listed(assuming, _MOST_NAMED)
        notes.append(f"Results on {counted(len(assuming), 'instance')} rest on values listed as assumed: {some}")
    noted: dict[str, list[str]] = {}
    for reference in campaign.references:
        for note in reference.instance.notes():
            noted.setdefault(note, []).append(reference.name)
    for note, names in noted.items():
        notes.append(f"On {counted(len(names), 'instance')} ({listed(names, _MOST_NAMED)}): {note}")
    if overrides := campaign.plan["overrides"]:
        notes.append("Every instance was changed by " + ", ".join(map("=".join, overrides.items())))
    return notes


def _median_gap(gap: Bracket | None, is_proved: bool) -> str | None:
    if gap is None:
        return None
    if is_proved or gap.low == math.inf:
        return _gap(gap.low)
    if gap.high is None:
        return at_least(gap.low)
    return f"{percent(rounded(gap.low, 3, ROUND_FLOOR))} to {percent(rounded(gap.high, 3, ROUND_CEILING))}"


def _gap(gap: float) -> str | None:
    return NO_DESIGN if gap == math.inf else percent(gap)


def _share(share: float) -> str:
    """Never rounded to all or none."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"
