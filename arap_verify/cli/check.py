"""``arap-verify check``."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from arap_verify.cli import common
from arap_verify.errors import InputError, shown
from arap_verify.escape import plain

if TYPE_CHECKING:
    from arap_verify.checking import CheckResult, Sweep
    from arap_verify.problem.instance import Instance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument("claims", metavar="CLAIMS", help="a table or JSON file, or a bundled table")
    parser.add_argument("--exact", action="store_true", help="take each number as it is, with no room for rounding")
    parser.add_argument(
        "--budget", type=common.positive_number, metavar="C", help="for rows with none (default: the instance's)"
    )
    common.add_over(parser, over_two=True)
    parser.add_argument(
        "--target",
        type=common.availability,
        metavar="A",
        help="judge rows as claims of the least cost that reaches availability A",
    )
    parser.add_argument(
        "--front",
        action=argparse.BooleanOptionalAction,
        help="judge rows as the points of a front, and score it (default: if they look like one)",
    )
    for flag, form in (("column", "HEADING=MEANING"), ("row", "ROW=skip|keep")):
        help_ = f"as --{flag}, for the instance's table"
        parser.add_argument(f"--instance-{flag}", action="append", default=[], metavar=form, help=help_)
    common.add_proof_limits(parser)
    parser.add_argument(
        "--extra-time",
        type=float,
        metavar="S",
        help="seconds for all solves of a design's best rates, and other further solves (default: 10)",
    )
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="KEY=LOW:HIGH[:STEPS]",
        help="judge again over a range of one value, in 10 steps by default, as in mission_time=50:150; repeatable",
    )
    parser.add_argument(
        "--out", action="append", default=[], type=Path, metavar="FILE", help="write a .html, .md or .json; repeatable"
    )
    parser.add_argument("--all", action="store_true", help="print every claim in full, however many there are")


def run(args: argparse.Namespace) -> int:
    from arap_verify.files.bundled import locate
    from arap_verify.files.output import note_input
    from arap_verify.report.check.files import require_report_path, write_check_report
    from arap_verify.report.check.text import check_text

    instance = common.instance_from(args, over_two=True)
    if (source := locate(args.claims, ".csv")) is not None:
        note_input(source)
    for path in args.out:
        require_report_path(path)
    result = _check(args, instance)
    for path in args.out:
        write_check_report(result, path)
    common.emit(args, result.to_json, lambda: check_text(result, everything=args.all))
    for unread in result.suspects:
        print(plain(f"arap-verify: warning: {args.claims}: {unread}"), file=sys.stderr)
    if result.unreadable:
        others = len(result.unreadable) - 1
        more = f" (and {others:,} more)" if others else ""
        print(plain(f"arap-verify: error: {args.claims}: {result.unreadable[0]}{more}"), file=sys.stderr)
        return common.BAD_INPUT
    if any(claim.refuted for claim in result.claims):
        return common.FINDING
    return common.UNDECIDED if result.tally["undecided"] or result.suspects else common.HOLDS


def _check(args: argparse.Namespace, instance: Instance) -> CheckResult:
    from arap_verify.checking import check_claims
    from arap_verify.checking.fronts.detection import front_resource
    from arap_verify.report.terminal import Progress
    from arap_verify.solvers.tradeoff.surface import traded_pair

    options = {key: getattr(args, key) for key in ("exact", "gap", "time_limit", "extra_time", "over")}
    columns, rows = common.directions_from(args)
    options |= {"progress": Progress(), "columns": columns, "rows": rows}
    sweeps = [_sweep(text) for text in args.sweep]
    rules_out_front = bool(sweeps) or args.target is not None
    if args.front and rules_out_front:
        raise InputError("a front can't be judged with --target or --sweep; drop them, or --front")
    may_be_front = args.front is not False and not rules_out_front
    traded: str | tuple[str, str] | None = traded_pair(instance, args.over)
    if traded and not may_be_front:
        raise InputError("only a front is over two resources; name one, or drop --no-front, --target and --sweep")
    if may_be_front and not traded:
        traded = front_resource(args.claims, instance, columns, args.over, rows)
    if args.front or traded:
        from arap_verify.checking.fronts.check import check_front

        if traded and traded != instance.budget_resource():  # the default is left unsaid, so other totals still count
            options["over"] = traded
        return check_front(instance, args.claims, **options)
    return check_claims(instance, args.claims, sweeps=sweeps, target=args.target, **options)


def _sweep(text: str) -> Sweep:
    from arap_verify.checking import Sweep

    key, _, reach = text.rpartition("=")
    try:
        low, high, *steps = reach.split(":", 2)
        ends, count = (float(low), float(high)), [int(word) for word in steps]
    except ValueError:
        key = ""
    if not key.strip():
        raise InputError(
            f"--sweep {shown(text)}: write KEY=LOW:HIGH or KEY=LOW:HIGH:STEPS, as in mission_time=50:150:20"
        )
    return Sweep(key.strip(), *ends, *count)
