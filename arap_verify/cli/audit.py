"""``arap-verify audit``."""

from __future__ import annotations

import argparse

from arap_verify.cli import common
from arap_verify.report.terminal import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument(
        "--function",
        metavar="FILE.py:NAME",
        help="audit your objective or constraint function too; module:NAME also works",
    )
    parser.add_argument(
        "--arguments",
        action="append",
        metavar="TEXT",
        help="what its parameters hold, as in r,n or x=n+r (default: worked out)",
    )
    parser.add_argument(
        "--returns",
        action="append",
        metavar="TEXT",
        help="what its numbers mean, as in --returns=-availability,cost-limit (default: worked out)",
    )
    parser.add_argument(
        "--model", metavar="FILE.py:NAME", help="audit your Pyomo model too; the function returns (model, mapping)"
    )
    parser.add_argument(
        "--target",
        type=common.availability,
        metavar="A",
        help="your code seeks the least cost that reaches this availability, as in 0.99 or 99%%",
    )
    common.add_over(parser)
    parser.add_argument(
        "--solvers",
        type=_names,
        metavar="NAMES",
        help="Pyomo solvers to cross-check, as in scip,bonmin; or none (default: all that are installed)",
    )
    parser.add_argument("--executable", metavar="PATH", help="the program to run, with --solvers couenne or bonmin")
    parser.add_argument(
        "--time-limit", type=common.positive_number, metavar="S", help="seconds for each solver (default: 5)"
    )
    parser.add_argument("--seed", type=common.whole_number(0, 2**63), default=0, metavar="S", help="default: 0")


def run(args: argparse.Namespace) -> int:
    from arap_verify.auditing.api import audit
    from arap_verify.report.audit import audit_text

    keys = ("function", "model", "target", "over", "solvers", "executable", "time_limit", "seed")
    options = {key: getattr(args, key) for key in keys}
    for key in ("arguments", "returns"):  # one that is given twice adds to the first
        options[key] = getattr(args, key) and ", ".join(getattr(args, key))
    result = audit(common.instance_from(args), **options, progress=Progress())
    common.emit(args, result.to_json, lambda: audit_text(result))
    return common.HOLDS if result.passed else common.FINDING


def _names(text: str) -> list[str]:
    names = text.lower().replace(",", " ").split()
    return [] if names == ["none"] else names
