"""arap-verify convert"""

from __future__ import annotations

import argparse

from arap_verify.cli.common import HOLDS, add_instance, directions_from, emit, overrides_from, show_reading
from arap_verify.escape import plain
from arap_verify.reading import reading_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_instance(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("file", nargs="?", metavar="FILE", help="ends in .toml, .json, .csv, .tsv or .xlsx")
    target.add_argument("--out", metavar="FILE", help="the same as FILE")
    parser.add_argument("--format", type=int, choices=(1, 2), help="2 lifts format 1, writing its costs as formulas")


def run(args: argparse.Namespace) -> int:
    from arap_verify.files.instances import convert_instance

    target = args.file or args.out or ""
    columns, rows = directions_from(args)
    instance = convert_instance(
        args.instance, target, overrides_from(args), format=args.format, columns=columns, rows=rows
    )
    show_reading(args, instance.reading)
    written = {"file": target, "instance": instance.name, "subsystems": instance.size, "format": instance.format}
    emit(
        args,
        lambda: written | {"reading": reading_json(instance.reading)},
        lambda: plain(f"Wrote {instance.name} to {target}."),
    )
    return HOLDS
