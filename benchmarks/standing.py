"""The standing of the four built-in heuristics on the standard suite. With --out it resumes, and keeps its page."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from harness import show, timed

from arap_verify.heuristics.loading import BUILT_IN
from arap_verify.report.campaign import tables
from arap_verify.report.campaign.folder import write_campaign
from arap_verify.report.terminal import Progress
from arap_verify.suites.campaign.experiment import run_campaign
from arap_verify.suites.generate import generate
from arap_verify.suites.options import STANDARD

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--runs", type=int, default=4)
parser.add_argument("--evaluations", type=int, default=50_000)
parser.add_argument("--out", type=Path)
args = parser.parse_args()

with tempfile.TemporaryDirectory() as scratch:
    root = args.out or Path(scratch)
    suite = generate(STANDARD, root / STANDARD, progress=Progress())
    options = {"heuristics": list(BUILT_IN), "runs": args.runs, "evaluations": args.evaluations}
    seconds, campaign = timed(partial(run_campaign, suite.folder, root / "results", progress=Progress(), **options))
    write_campaign(campaign)

print(f"{STANDARD}: {tables.scope(campaign)}; {seconds:.0f} s", *tables.caveats(campaign), "", sep="\n")
for title, content in {
    "Standing, with the share of runs within each gap": tables.standings(campaign),
    "Median gap by size": tables.gaps_by_size(campaign),
    "Rank tests": tables.pairs(campaign),
    "Effort": tables.effort(campaign),
}.items():
    show(title, content.header, content.rows)
