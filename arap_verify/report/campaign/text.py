"""What ``campaign`` prints."""

from __future__ import annotations

from arap_verify.escape import plain
from arap_verify.report.campaign import tables
from arap_verify.report.terminal import table
from arap_verify.suites.campaign.results import Campaign


def campaign_text(campaign: Campaign) -> str:
    resumed = f" ({campaign.resumed:,} runs were already done)" if campaign.resumed else ""
    sections = {
        "Standing, with the share of runs within each gap": tables.standings(campaign),
        "Median gap by size": tables.gaps_by_size(campaign),
        "Rank tests": tables.pairs(campaign),
    }
    parts = [f"{title}\n{table(*content)}" for title, content in sections.items() if content.rows]
    return "\n\n".join([tables.scope(campaign) + resumed, *parts, *map(plain, tables.caveats(campaign))])
