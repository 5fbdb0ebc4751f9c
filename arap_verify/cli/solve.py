"""``arap-verify solve``."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from arap_verify.cli import common
from arap_verify.errors import InputError
from arap_verify.files.output import require_writable, write_text

if TYPE_CHECKING:
    from arap_verify.problem.instance import Instance
    from arap_verify.solvers.solution import Solution
    from arap_verify.solvers.tradeoff.least_use import LeastUse

_STATUS = {
    "optimal": common.HOLDS,
    "feasible": common.HOLDS,
    "infeasible": common.FINDING,
    "unreachable": common.FINDING,
    "unknown": common.UNDECIDED,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    question = parser.add_mutually_exclusive_group()
    question.add_argument(
        "--budget", type=common.positive_number, metavar="C", help="default: the instance's own limit"
    )
    question.add_argument(
        "--target",
        type=common.availability,
        metavar="A",
        help="find the least cost that reaches this availability, as in 0.9999 or 99.99%%; --gap is then on the cost",
    )
    common.add_over(parser)
    common.add_solver(parser)
    parser.add_argument("--certificate", type=Path, metavar="FILE", help="write the proof here")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the design as a .html page, for a review")


def run(args: argparse.Namespace) -> int:
    from arap_verify.report.solution import solution_text

    instance = common.instance_from(args, spare_budget=None if args.target is None else 1.0)
    if args.solver not in ("auto", "decomposition"):
        if args.certificate:
            raise InputError(f"{args.solver} makes no certificate; drop --certificate, or use --solver decomposition")
        if args.target:
            raise InputError(f"{args.solver} can't be given a target; drop --target, or use --solver decomposition")
    if args.certificate:
        require_writable(args.certificate)
    if args.out:
        from arap_verify.report.design.page import require_page_path, write_design_page

        require_page_path(args.out)
        if args.certificate and args.out.resolve() == args.certificate.resolve():
            raise InputError(f"--out and --certificate both name {args.out}; give each its own file")
    result, document = _solve(args, instance)
    if args.certificate and result.certificate:
        write_text(args.certificate, result.certificate)
    common.emit(args, lambda: document, lambda: solution_text(result, args.over))
    if args.out:
        sys.stdout.flush()  # the page takes further solves
        write_design_page(result, args.out, over=args.over, time_limit=args.time_limit)
    if args.certificate and not result.certificate:
        print(f"nothing was proved, so {args.certificate} was not written", file=sys.stderr)
        return common.UNDECIDED
    return _STATUS[result.status]


def _solve(args: argparse.Namespace, instance: Instance) -> tuple[Solution | LeastUse, object]:
    if args.target is None:
        from arap_verify.solvers.api import solve

        solution = solve(instance, **common.solver_options(args))
        return solution, solution.to_json(args.over)
    from arap_verify.solvers.tradeoff.target import least_use

    found = least_use(instance, args.target, over=args.over, gap=args.gap, time_limit=args.time_limit)
    return found, found.to_json()
