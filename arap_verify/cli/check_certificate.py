"""``arap-verify check-certificate``."""

from __future__ import annotations

import argparse

from arap_verify.cli.common import FINDING, HOLDS, add_overrides, emit, instance_from
from arap_verify.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate, or the name of a bundled model")
    parser.add_argument("--instance", metavar="INSTANCE", help="also require that the proof is about this instance")
    add_overrides(parser)


def run(args: argparse.Namespace) -> int:
    from arap_verify.files.certificates import check_certificate
    from arap_verify.report.certificate import certificate_text

    if args.overrides and args.instance is None:
        raise InputError("a certificate's own instance can't be changed; --set applies to --instance, so add that")
    check = check_certificate(args.file, None if args.instance is None else instance_from(args))
    emit(args, check.to_json, lambda: certificate_text(check))
    return HOLDS if check.valid else FINDING
