"""``arap-verify generate``."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arap_verify import caps
from arap_verify.cli import common
from arap_verify.errors import InputError, shown
from arap_verify.suites.options import COUNT, FAMILIES, HARDNESS, STANDARD, STRUCTURES

if TYPE_CHECKING:
    from arap_verify.suites.families import AnyFamily

_PAPER_LIMITS = ("cost", "weight", "volume")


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
    common.add_overrides(parser)

    add = parser.add_argument_group("any family").add_argument
    add("--family", choices=FAMILIES, help="default: paper, or the family whose options are given")
    add("--structure", choices=STRUCTURES, help="default: series")
    add("--tightness", type=float, metavar="T", help="of all the limits, from 0 (never binds) to 1 (default: 0.5)")
    for limit in _PAPER_LIMITS:
        add(f"--{limit}-tightness", type=float, metavar="T", help="default: --tightness")
    nines = "the optimum is near 1 - 10^-X at tightness 0.5 (default: 3 for the paper's model, and else 2)"
    add("--nines", type=float, metavar="X", help=nines)
    add("--max-count", type=int, metavar="N", help="components in a subsystem, from 3 to 20 (default: 6)")

    add = parser.add_argument_group("the paper's model").add_argument
    for kind, letter in (("non-repairable", "K"), ("repairable", "M")):
        words = "subsystems (default: 5; 0 if only the other kind is given)"
        add(f"--{kind}", type=whole(0, caps.SUBSYSTEMS), metavar=letter, help=words)
    add("--repair-speed", type=float, metavar="X", help="repair rate times mission time; 1 is slow (default: 50)")
    add("--availability", choices=("point", "steady-state"), help="default: point")

    add = parser.add_argument_group("catalogue and standby").add_argument
    add("--subsystems", type=whole(1, caps.SUBSYSTEMS), metavar="N", help="default: 10")
    add("--types", type=int, metavar="N", help="in each subsystem's catalogue (default: 4)")
    add("--resources", nargs="+", metavar="NAME[=T]", help="names, with a tightness if wanted (default: cost weight)")
    add("--mixing", action="store_true", default=None, help="a subsystem may hold several types")
    add("--needed", type=int, metavar="K", help="each subsystem needs from 1 to K components up (default: 1)")
    add("--redundancy", nargs="+", choices=("active", "standby", "mixed"), help="several: the optimiser chooses")
    add("--switch", type=float, metavar="R", help="its reliability (default: it causes about a third of the failures)")
    add("--switch-fails", choices=("once", "each-changeover"), help="default: once")
    add("--shape", type=int, metavar="K", help="Erlang lives of 1 to K stages (default: 1)")
    add("--ranges", action="store_true", default=None, help="each type has a range of failure rates, at a price")
    add("--repair", action="store_true", default=None, help="parts are repaired, in the steady state")
    add("--crews", type=int, metavar="N", help="repairs at one time in a subsystem (default: all)")

    about = "it also takes --subsystems (default: 5), --types (5), --resources (cost) and --mixing"
    add = parser.add_argument_group("multi-state", about).add_argument
    add("--levels", type=int, metavar="N", help="of the system's demand, from 1 to 10 (default: 4)")


def run(args: argparse.Namespace) -> int:
    from arap_verify.report.suite import suite_text
    from arap_verify.report.terminal import Progress
    from arap_verify.suites.generate import generate

    passed_on = ("count", "seed", "hard", "gap", "time_limit", "workers", "scheduler")
    options = {key: getattr(args, key) for key in passed_on}
    suite = generate(_family(args), args.out, overrides=common.overrides_from(args), progress=Progress(), **options)
    common.emit(args, suite.to_json, lambda: suite_text(suite))
    return common.HOLDS if suite.proved == len(suite.entries) else common.UNDECIDED


def _family(args: argparse.Namespace) -> AnyFamily | str:
    from arap_verify.suites.families import CatalogueFamily, Family, MultiStateFamily

    paper, catalogue, multi_state = (
        {f.name: getattr(args, f.name) for f in fields(kind) if getattr(args, f.name) is not None}
        for kind in (Family, CatalogueFamily, MultiStateFamily)
    )
    given = paper | catalogue | multi_state
    if args.suite:
        if given or args.family or args.tightness is not None:
            raise InputError(f"the instances of {args.suite} are fixed; drop --suite, or the options of the family")
        return str(args.suite)
    if args.family:
        name = args.family
    elif args.levels is not None:
        name = "multi-state"
    else:
        name = "catalogue" if catalogue.keys() - paper.keys() else "paper"
    own = {"paper": paper, "multi-state": multi_state}.get(name, catalogue)
    if strays := [key for key in given if key not in own and not key.endswith("_tightness")]:
        raise InputError(f"--{strays[0].replace('_', '-')} is not an option of the {name} family; drop it")
    if name == "multi-state":
        multi_state["resources"] = _resources(args, "cost")
        return MultiStateFamily(**multi_state)
    if name != "paper":
        preset: dict[str, Any] = {"redundancy": "standby"} if name == "standby" else {}
        catalogue["resources"] = _resources(args, "cost,weight")
        return CatalogueFamily(**preset | catalogue)
    if args.tightness is not None:
        paper = {f"{limit}_tightness": args.tightness for limit in _PAPER_LIMITS} | paper
    if paper.keys() & {"non_repairable", "repairable"}:
        paper = {"non_repairable": 0, "repairable": 0} | paper
    return Family(**paper)


def _resources(args: argparse.Namespace, default: str) -> dict[str, float]:
    """Each one's tightness."""
    resources: dict[str, float] = {}
    for entry in (entry for word in args.resources or [default] for entry in word.split(",")):
        name, _, tightness = entry.partition("=")
        if name in resources:
            raise InputError(f"--resources names {shown(name)} twice; name it once")
        try:
            resources[name] = float(tightness or (0.5 if args.tightness is None else args.tightness))
        except ValueError:
            raise InputError(
                f"--resources {shown(entry)}: write a name, or a name and a number, as in cost=0.7"
            ) from None
    for limit in _PAPER_LIMITS:
        if (given := getattr(args, f"{limit}_tightness")) is not None:
            if limit not in resources:
                raise InputError(f"--{limit}-tightness is given, but {limit} is not among --resources; add it there")
            resources[limit] = given
    return resources
