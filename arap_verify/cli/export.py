"""``arap-verify export``."""

from __future__ import annotations

import argparse
from pathlib import Path

from arap_verify.cli import common
from arap_verify.escape import plain
from arap_verify.formulation import FORMULATIONS, OBJECTIVES
from arap_verify.reading import reading_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="a .gms, or a .nl, which gets its .row and .col"
    )
    parser.add_argument("--formulation", choices=FORMULATIONS, default="conditioned", help="default: conditioned")
    parser.add_argument(
        "--objective",
        choices=OBJECTIVES,
        default="native",
        help="the formulation's own (default), or the unavailability U itself, which suite.solu holds",
    )
    parser.add_argument("--budget", type=common.positive_number, metavar="C", help="default: the instance's limit")
    common.add_over(parser)


def run(args: argparse.Namespace) -> int:
    from arap_verify.formulation.export import export_model

    instance = common.instance_from(args)
    export = export_model(instance, args.out, args.formulation, objective=args.objective)
    lines = [
        f"wrote the {export.formulation} formulation to {', '.join(map(str, export.files))}",
        *(f"  subsystem {name} is called {short}" for name, short in export.names.items() if name != short),
        "to read a solution:",
        *(f"  {key} = {formula}" for key, formula in export.formulas.items()),
    ]
    if not instance.has_paper_arrays:
        lines.append("  the variables components and spares hold the design; Tj is a subsystem's j-th type")
    lines += instance.notes()
    common.emit(
        args,
        lambda: export.to_json() | {"reading": reading_json(instance.reading)},
        lambda: "\n".join(map(plain, lines)),
    )
    return common.HOLDS
