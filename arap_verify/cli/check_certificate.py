"""``arap-verify check-certificate``."""

from __future__ import annotations

import argparse

from arap_verify.cli.common import FINDING, HOLDS, add_directions, add_overrides, emit, instance_from
from arap_verify.errors import InputError
from arap_verify.reading import reading_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate, or the name of a bundled model")
    parser.add_argument("--instance", metavar="INSTANCE", help="also require that the proof is about this instance")
    add_overrides(parser)
    add_directions(parser)


def run(args: argparse.Namespace) -> int:
    from arap_verify.files.certificates import check_certificate
    from arap_verify.report.certificate import certificate_text

    if (args.overrides or args.column or args.row) and args.instance is None:
        raise InputError(
            "a certificate's own instance can't be changed; --set, --column and --row apply to --instance, so add that"
        )
    instance = None if args.instance is None else instance_from(args)
    check = check_certificate(args.file, instance)
    emit(
        args,
        lambda: check.to_json() | {"reading": reading_json(instance.reading if instance else None)},
        lambda: certificate_text(check),
    )
    return HOLDS if check.valid else FINDING
