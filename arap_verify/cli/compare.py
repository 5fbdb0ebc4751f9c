"""``arap-verify compare``."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from arap_verify import caps
from arap_verify.cli import common
from arap_verify.cli.console import stdout_to_stderr
from arap_verify.escape import plain

if TYPE_CHECKING:
    from arap_verify.comparing.results import Comparison

_PASSED_ON = ("over", "heuristics", "runs", "seed", "population", "generations", "evaluations", "workers", "confirm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    add, whole = parser.add_argument, common.whole_number
    add("--budgets", metavar="LIST", help="as 1000:4500:500 or 150,175,200 (default: the instance's own limit)")
    common.add_over(parser)
    add("--out", type=Path, metavar="DIR", help="write CSV, JSON, the certificates and an HTML report here")
    common.add_heuristics(parser, where="at each budget")
    add("--population", type=whole(2, caps.POPULATION), metavar="N", help="default: 100")
    add("--generations", type=whole(1, caps.GENERATIONS), metavar="N", help="default: 500")
    add("--evaluations", type=whole(1, caps.EVALUATIONS), metavar="N", help="for each run, in place of generations")
    add("--workers", type=whole(1, caps.WORKERS), metavar="N", help="changes no result (default: one for each core)")
    add(
        "--confirm",
        type=float,
        metavar="S",
        help="seconds for the Pyomo solvers: SCIP in all, and Bonmin at each budget; 0 for neither (default: 5)",
    )
    common.add_solver(parser)


def run(args: argparse.Namespace) -> int:
    from arap_verify.comparing.budgets import distinct_budgets
    from arap_verify.comparing.experiment import compare
    from arap_verify.report.compare.folder import require_folder, write_comparison
    from arap_verify.report.compare.text import comparison_text
    from arap_verify.report.terminal import Progress

    instance = common.instance_from(args)
    budgets = distinct_budgets([instance.budget(args.over)] if args.budgets is None else args.budgets)
    if args.out:
        require_folder(args.out, instance, budgets)
    given = {key: getattr(args, key) for key in _PASSED_ON if getattr(args, key) is not None}
    with stdout_to_stderr():
        comparison = compare(instance, budgets, progress=Progress(), **given, **common.solver_options(args))
    if args.out:
        print(f"wrote {plain(str(write_comparison(comparison, args.out)))} and its data", file=sys.stderr)
    common.emit(args, comparison.to_json, lambda: comparison_text(comparison))
    return _status(comparison)


def _status(comparison: Comparison) -> int:
    failed = [(h.name, run) for result in comparison.budgets for h in result.heuristics for run in h.failed]
    if failed:
        name, first = failed[0]
        print(plain(f"arap-verify: error: {name} failed with seed {first.seed}: {first.error}"), file=sys.stderr)
        return common.BAD_INPUT
    statuses = {result.optimum.status for result in comparison.budgets}
    if "infeasible" in statuses:
        return common.FINDING
    return common.UNDECIDED if "unknown" in statuses else common.HOLDS
