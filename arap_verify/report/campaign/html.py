"""A campaign as one self-contained page."""

from __future__ import annotations

from arap_verify.errors import listed
from arap_verify.report.campaign import tables
from arap_verify.report.campaign.charts import campaign_svgs
from arap_verify.report.compare.formatting import percent
from arap_verify.report.page import render
from arap_verify.suites.campaign.ranks import LEVEL
from arap_verify.suites.campaign.results import LADDER, Campaign


def campaign_html(campaign: Campaign) -> str:
    failures = [
        [name, *failure] for name, own in zip(campaign.heuristics, campaign.failures, strict=True) for failure in own
    ]
    names = [source.resolve().name for source in campaign.sources]
    return render(
        "campaign.html",
        campaign=campaign,
        suite=listed(names, 4),
        settings=campaign.plan["settings"],
        tables=tables,
        charts=campaign_svgs(campaign),
        targets=f"{len(LADDER)} of them, from {percent(LADDER[0])} down to {percent(LADDER[-1])}",
        level=LEVEL,
        failures=failures,
    )
