"""``arap-verify export``."""

from __future__ import annotations

import argparse
from pathlib import Path

from arap_verify.cli import common
from arap_verify.escape import plain
from arap_verify.formulation import FORMULATIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="a .gms, or a .nl, which gets its .row and .col"
    )
    parser.add_argument("--formulation", choices=FORMULATIONS, default="conditioned", help="default: conditioned")
    parser.add_argument("--budget", type=common.positive_number, metavar="C", help="default: the instance's cost limit")


def run(args: argparse.Namespace) -> int:
    from arap_verify.formulation.export import export_model

    export = export_model(common.instance_from(args), args.out, args.formulation)
    lines = [
        f"wrote the {export.formulation} formulation to {', '.join(map(str, export.files))}",
        *(f"  subsystem {name} is called {short}" for name, short in export.names.items() if name != short),
        "to read a solution:",
        *(f"  {key} = {formula}" for key, formula in export.formulas.items()),
    ]
    common.emit(args, export.to_json, lambda: "\n".join(map(plain, lines)))
    return common.HOLDS
