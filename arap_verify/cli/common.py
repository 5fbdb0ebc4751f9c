"""Arguments, exit statuses and output that the commands share. Nothing heavy is imported until a command runs."""

from __future__ import annotations

import argparse
import math
import re
import sys
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.escape import plain
from arap_verify.files.output import json_text
from arap_verify.formulation import FORMULATIONS
from arap_verify.solvers.options import SOLVER_NAMES, SolverOptions
from arap_verify.suites.options import RUNS

if TYPE_CHECKING:
    from arap_verify.problem.instance import Instance
    from arap_verify.reading import Reading

HOLDS, FINDING, BAD_INPUT, UNDECIDED = 0, 1, 2, 3


def availability(text: str) -> float:
    try:
        is_percentage = text.strip().endswith("%")
        value = Decimal(text.strip().removesuffix("%")).scaleb(-2 if is_percentage else 0)
        is_inside = 0 < value < 1
    except ArithmeticError:
        is_inside = False
    if not is_inside:
        raise argparse.ArgumentTypeError(f"{text!r} is not an availability above 0 and below 1; write 0.9999 or 99.99%")
    if Decimal(repr(float(value))) != value:
        raise argparse.ArgumentTypeError(f"{text!r} has more digits than are kept; give at most 15")
    return float(value)


def positive_number(text: str) -> float:
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            if low <= (value := int(text)) <= high:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low:,} to {high:,}")

    return parse


def add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        dest="overrides",
        help="override an instance value, as in mission_time=70, limits.weight=250 or S7.volume=4; repeatable",
    )


def overrides_from(args: argparse.Namespace) -> dict[str, object]:
    from arap_verify.files.instances import parse_override

    overrides: dict[str, object] = {}
    for key, value in map(parse_override, args.overrides):
        overrides.pop(key, None)  # a key that is given twice counts where it comes last
        overrides[key] = value
    return overrides


def add_directions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="HEADING=MEANING",
        help='say what a column of a table holds, as in Quality=claimed or "Life=mttf (years)", or HEADING=skip; '
        "repeatable",
    )
    parser.add_argument(
        "--row",
        action="append",
        default=[],
        metavar="ROW=skip|keep",
        help="leave out a row of a table, or read it as it stands; ROW is its line number or first cell; repeatable",
    )


def directions_from(args: argparse.Namespace, *, of_instance: bool = False) -> tuple[dict[str, str], dict[str, str]]:
    """What ``--column`` and ``--row`` say. In ``check`` there are two tables.

    Those flags are then for the claims. The instance gets ``--instance-column`` and ``--instance-row``, and any
    ``--column`` whose heading only its table has.
    """
    from arap_verify.files.bundled import locate
    from arap_verify.files.sources import has_heading
    from arap_verify.files.tables.directions import parse_directions

    def parsed(columns: list[str], rows: list[str]) -> tuple[dict[str, str], dict[str, str]]:
        return (
            parse_directions("--column", columns, "HEADING=MEANING, as in Quality=claimed or Notes=skip"),
            parse_directions("--row", rows, "ROW=skip or ROW=keep, as in 7=skip"),
        )

    def only_the_instance_has(column: str) -> bool:
        heading = column.rpartition("=")[0]
        if not heading or not has_heading(locate(args.instance, ".toml"), heading):
            return False
        return not has_heading(locate(args.claims, ".csv"), heading, within_text=True)

    if not hasattr(args, "claims"):
        return parsed(args.column, args.row)
    moved = list(filter(only_the_instance_has, args.column))
    if of_instance:
        return parsed([*args.instance_column, *moved], args.instance_row)
    return parsed([column for column in args.column if column not in moved], args.row)


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a TOML, JSON, CSV or XLSX file, or a bundled model")
    add_overrides(parser)
    add_directions(parser)


def instance_from(args: argparse.Namespace, *, spare_budget: float | None = None, over_two: bool = False) -> Instance:
    """The instance named on the command line, with the flags applied. If it is a table, its reading is shown.

    ``spare_budget`` stands in for a limit that the file lacks and the command sets aside. With ``over_two``, --over may
    name two resources, and --budget then limits the first.
    """
    budget, over = getattr(args, "budget", None), getattr(args, "over", None)
    first = over.partition(",")[0].strip() if over and over_two else over
    try:
        instance = _load(args, {})
    except InputError as error:
        if (limit := budget or spare_budget) is None:
            raise
        try:  # the file may lack the very limit that --budget gives
            instance = _load(args, {f"limits.{first}" if first else "budget": limit})
        except InputError as second:
            raise (second if budget else error) from None
    over = instance.budget_resource(over if over in instance.resources else first)
    show_reading(args, instance.reading)
    return instance if budget is None else instance.with_budget(budget, over)


def _load(args: argparse.Namespace, more: dict[str, object]) -> Instance:
    from arap_verify.files.instances import load_instance

    columns, rows = directions_from(args, of_instance=True)
    try:
        return load_instance(args.instance, overrides_from(args) | more, columns=columns, rows=rows)
    except InputError as error:
        if not hasattr(args, "claims"):
            raise
        raise InputError(re.sub(r"--(column|row) ", r"--instance-\1 ", str(error))) from None


def show_reading(args: argparse.Namespace, reading: Reading | None) -> None:
    """Before the result, and at once, so that a long run on a misread table can be stopped."""
    if reading and not args.json:
        print(*map(plain, str(reading).split("\n")), "", sep="\n", flush=True)


def add_over(parser: argparse.ArgumentParser, *, over_two: bool = False) -> None:
    help_ = "the limit that budgets and targets act on (default: cost, or else the first)"
    if over_two:
        help_ += "; a front may be over two, as in cost,weight"
    parser.add_argument("--over", metavar="NAME", help=help_)


def add_proof_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gap",
        type=positive_number,
        metavar="G",
        help="relative gap on the unavailability that counts as optimal (default: 1e-6; 1e-4 for Pyomo solvers)",
    )
    parser.add_argument("--time-limit", type=positive_number, metavar="S", help="seconds for each solve (default: 60)")


def add_solver(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--solver", choices=SOLVER_NAMES, default="auto", help="default: auto, the decomposition")
    parser.add_argument(
        "--formulation",
        choices=FORMULATIONS,
        default="conditioned",
        help="the model that a Pyomo solver is given (default: conditioned)",
    )
    parser.add_argument("--executable", metavar="PATH", help="the Couenne or Bonmin program to run")
    add_proof_limits(parser)


def add_heuristics(parser: argparse.ArgumentParser, where: str) -> None:
    add = parser.add_argument
    add(
        "--heuristic",
        action="append",
        dest="heuristics",
        metavar="NAME",
        help="ga, ipso, pymoo-ga, scipy-de, module:function or file.py:function; repeatable (default: ga and ipso)",
    )
    add("--runs", type=whole_number(1, caps.RUNS), metavar="N", help=f"of each heuristic {where} (default: {RUNS})")
    add("--seed", type=whole_number(0, 2**64), metavar="S", help="runs have the seeds S, S + 1, ... (default: 0)")


def add_workers(parser: argparse.ArgumentParser) -> None:
    workers = whole_number(1, caps.WORKERS)
    parser.add_argument("--workers", type=workers, metavar="N", help="local processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://HOST:8786")


def solver_options(args: argparse.Namespace) -> SolverOptions:
    """The keyword arguments of ``solve`` that ``add_solver`` asked for."""
    return SolverOptions(
        solver=args.solver,
        formulation=args.formulation,
        executable=args.executable,
        gap=args.gap,
        time_limit=args.time_limit,
    )


def emit(args: argparse.Namespace, document: Callable[[], object], text: Callable[[], str]) -> None:
    """Print the JSON document or the text, making only the one that was asked for."""
    sys.stdout.write(json_text(document()) if args.json else text() + "\n")
