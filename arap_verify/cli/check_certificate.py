"""``arap-verify check-certificate``."""

from __future__ import annotations

import argparse

from arap_verify import caps
from arap_verify.cli.common import (
    FINDING,
    HOLDS,
    UNDECIDED,
    add_directions,
    add_overrides,
    emit,
    instance_from,
    positive_number,
)
from arap_verify.errors import InputError, NotCheckedError
from arap_verify.escape import plain
from arap_verify.reading import reading_json
from arap_verify.report.terminal import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate, or the name of a bundled model")
    parser.add_argument("--instance", metavar="INSTANCE", help="also require that the proof is about this instance")
    for flag, metavar, default, unit in (
        ("--time-limit", "S", caps.CHECK_SECONDS, "seconds"),
        ("--memory-limit", "MB", caps.CHECK_MEGABYTES, "megabytes"),
    ):
        help_ = f'past so many {unit}, the answer is "not checked" (default: {default:,})'
        parser.add_argument(flag, type=positive_number, default=default, metavar=metavar, help=help_)
    add_overrides(parser)
    add_directions(parser)


def run(args: argparse.Namespace) -> int:
    from arap_verify.files.certificates import check_certificate
    from arap_verify.proof import CertificateCheck
    from arap_verify.report.certificate import certificate_text

    if (args.overrides or args.column or args.row) and args.instance is None:
        raise InputError(
            "a certificate's own instance can't be changed; --set, --column and --row apply to --instance, so add that"
        )
    instance = None if args.instance is None else instance_from(args)
    limits = {"time_limit": args.time_limit, "memory_limit": args.memory_limit}
    about = limits | {"reading": reading_json(instance.reading if instance else None)}
    try:
        check = check_certificate(args.file, instance, **limits, progress=Progress())
    except NotCheckedError as error:
        blank = CertificateCheck(False, str(error))
        emit(args, lambda: blank.to_json() | {"valid": None} | about, lambda: f"not checked: {plain(blank.reason)}")
        return UNDECIDED
    emit(args, lambda: check.to_json() | about, lambda: certificate_text(check))
    return HOLDS if check.valid else FINDING
