"""``arap-verify generate``."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path

from arap_verify import caps
from arap_verify.cli import common
from arap_verify.errors import InputError
from arap_verify.suites.options import COUNT, HARDNESS, STANDARD, STRUCTURES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, whole = parser.add_argument, common.whole_number
    add("--out", type=Path, required=True, metavar="DIR", help="for the instances, certificates and suite.solu")
    add("--suite", choices=[STANDARD], help="the standard suite, in place of a family")
    add("--count", type=whole(1, caps.SUITE_INSTANCES), metavar="N", help=f"instances to make (default: {COUNT})")
    add("--seed", type=whole(0, 2**64), metavar="S", help="default: 0")
    add(
        "--hard",
        nargs="?",
        const="either",
        choices=HARDNESS,
        help="keep only those whose second-best counts are close, or where rounding the relaxation fails",
    )
    common.add_proof_limits(parser)
    common.add_workers(parser)

    add = parser.add_argument_group("the family").add_argument
    for kind, letter in (("non-repairable", "K"), ("repairable", "M")):
        words = "subsystems (default: 5; 0 if only the other kind is given)"
        add(f"--{kind}", type=whole(0, caps.SUBSYSTEMS), metavar=letter, help=words)
    add("--structure", choices=STRUCTURES, help="default: series")
    add("--tightness", type=float, metavar="T", help="of all three limits, from 0 (never binds) to 1 (default: 0.5)")
    for limit in ("cost", "weight", "volume"):
        add(f"--{limit}-tightness", type=float, metavar="T", help="default: --tightness")
    add("--nines", type=float, metavar="X", help="the optimum is near 1 - 10^-X at tightness 0.5 (default: 3)")
    add("--repair-speed", type=float, metavar="X", help="repair rate times mission time; 1 is slow (default: 50)")
    add("--availability", choices=("point", "steady-state"), help="default: point")
    add("--max-count", type=int, metavar="N", help="components in a subsystem, from 3 to 20 (default: 6)")


def run(args: argparse.Namespace) -> int:
    from arap_verify.report.suite import suite_text
    from arap_verify.report.terminal import Progress
    from arap_verify.suites.families import Family
    from arap_verify.suites.generate import generate

    given = {f.name: getattr(args, f.name) for f in fields(Family) if getattr(args, f.name) is not None}
    if args.tightness is not None:
        given = {f"{limit}_tightness": args.tightness for limit in ("cost", "weight", "volume")} | given
    if given.keys() & {"non_repairable", "repairable"}:
        given = {"non_repairable": 0, "repairable": 0} | given
    if args.suite and given:
        raise InputError(f"the instances of {args.suite} are fixed; drop --suite, or the options of the family")
    passed_on = ("count", "seed", "hard", "gap", "time_limit", "workers", "scheduler")
    options = {key: getattr(args, key) for key in passed_on}
    suite = generate(args.suite or Family(**given), args.out, progress=Progress(), **options)
    common.emit(args, suite.to_json, lambda: suite_text(suite))
    return common.HOLDS if suite.proved == len(suite.entries) else common.UNDECIDED
