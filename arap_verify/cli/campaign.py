"""``arap-verify campaign``."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from arap_verify import caps
from arap_verify.cli import common
from arap_verify.cli.console import stdout_to_stderr
from arap_verify.escape import plain
from arap_verify.suites.options import RUN_SECONDS

_PASSED_ON = ("heuristics", "runs", "seed", "evaluations", "time_limit", "retry_failed", "workers", "scheduler")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, whole = parser.add_argument, common.whole_number
    add("suite", nargs="+", metavar="SUITE", help="folders of instances, instance files, or bundled models, in any mix")
    add("--out", type=Path, required=True, metavar="DIR", help="for the runs and the report; the same command resumes")
    common.add_heuristics(parser, where="on each instance")
    budget = parser.add_mutually_exclusive_group().add_argument
    budget("--evaluations", type=whole(1, caps.EVALUATIONS), metavar="N", help="for every run (default: 50000)")
    budget("--own-budgets", action="store_true", help="unequal evaluations: the GA and IPSO run for 500 generations")
    add(
        "--time-limit",
        type=common.positive_number,
        metavar="S",
        help=f"seconds after which a run is stopped and has failed (default: {RUN_SECONDS:g})",
    )
    add("--retry-failed", action="store_true", help="make the runs that failed again")
    add("--budgets", metavar="LIST", help="take each instance at each of these limits, as in 159:191:1 or 150,175")
    common.add_over(parser)
    common.add_overrides(parser)
    common.add_directions(parser)
    common.add_workers(parser)


def run(args: argparse.Namespace) -> int:
    from arap_verify.report.campaign.folder import write_campaign
    from arap_verify.report.campaign.tables import campaign_readings
    from arap_verify.report.campaign.text import campaign_text
    from arap_verify.report.terminal import Progress
    from arap_verify.suites.campaign.experiment import run_campaign
    from arap_verify.suites.campaign.suite import missing_from_standard

    for folder in map(Path, args.suite):
        if missing := missing_from_standard(folder):
            warning = f"{folder} lacks {len(missing)} of the standard suite's instances, such as {missing[0]}"
            print(f"warning: {plain(warning)}; run generate again to complete it", file=sys.stderr)
    given = {key: getattr(args, key) for key in _PASSED_ON if getattr(args, key) is not None}
    given |= {"overrides": common.overrides_from(args), "budgets": args.budgets, "over": args.over}
    given["columns"], given["rows"] = common.directions_from(args)
    if args.own_budgets:
        given["evaluations"] = None
    try:
        with stdout_to_stderr():
            campaign = run_campaign(args.suite, args.out, progress=Progress(), **given)
        page = write_campaign(campaign)
    except KeyboardInterrupt:
        print("\nThe finished runs are kept, and the same command goes on from here.", file=sys.stderr)
        raise
    print(f"wrote {plain(str(page))} and its data", file=sys.stderr)
    for reading in campaign_readings(campaign):
        common.show_reading(args, reading)
    common.emit(args, campaign.to_json, lambda: campaign_text(campaign))
    return common.HOLDS
