"""``arap-verify front``."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from arap_verify.cli import common
from arap_verify.files.output import require_writable, write_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    number = common.positive_number
    common.add_instance(parser)
    parser.add_argument(
        "--budget", type=number, metavar="C", help="where the front ends (default: the instance's limit)"
    )
    parser.add_argument(
        "--from",
        type=float,
        default=0.0,
        dest="start",
        metavar="C",
        help="where it begins (default: the cheapest design)",
    )
    common.add_over(parser, over_two=True)
    parser.add_argument(
        "--gap",
        type=number,
        metavar="G",
        help="relative gap on the unavailability (default: 0.01, or the complete front if no rate is to be chosen)",
    )
    parser.add_argument("--time-limit", type=number, metavar="S", help="seconds for the whole front (default: 60)")
    parser.add_argument(
        "--out",
        action="append",
        default=[],
        type=Path,
        metavar="PATH",
        help="write a .csv, .json, .html, .svg, .png or .pdf, or a folder with all kinds and the proof; repeatable",
    )
    parser.add_argument("--certificate", type=Path, metavar="FILE", help="write the proof here")
    parser.add_argument("--all", action="store_true", help="print every point, however many there are")


def run(args: argparse.Namespace) -> int:
    from arap_verify.report.front.files import front_paths, write_front
    from arap_verify.report.front.text import front_text
    from arap_verify.report.terminal import Progress
    from arap_verify.solvers.tradeoff.front import front

    instance = common.instance_from(args, over_two=True)
    for path in args.out:
        front_paths(path)
    if args.certificate:
        require_writable(args.certificate)
    options = {key: getattr(args, key) for key in ("over", "start", "gap", "time_limit")}
    found = front(instance, progress=Progress(), **options)
    if args.certificate and found.certificate:
        write_text(args.certificate, found.certificate)
    missing = [path for path in args.out if not write_front(found, path)]
    if args.certificate and not found.certificate:
        missing.append(args.certificate)
    common.emit(args, found.to_json, lambda: front_text(found, args.all))
    for path in missing:
        print(f"there was nothing to put in {path}, so it was not written", file=sys.stderr)
    if found.status == "infeasible":
        return common.FINDING
    return common.HOLDS if found.covers_range else common.UNDECIDED
