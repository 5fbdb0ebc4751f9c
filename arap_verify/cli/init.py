"""arap-verify init"""

from __future__ import annotations

import argparse

from arap_verify.cli.common import HOLDS, emit
from arap_verify.escape import plain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        default="instance.toml",
        metavar="FILE",
        help="ends in .toml, .json, .csv, .tsv or .xlsx (default: instance.toml)",
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> int:
    from arap_verify.files.instances import write_starter

    write_starter(args.file, overwrite=args.force)
    name = plain(args.file)
    typed = f'"{name}"' if " " in name else name
    emit(args, lambda: {"file": args.file}, lambda: f"Wrote {name}. Edit it, then run: arap-verify solve {typed}")
    return HOLDS
