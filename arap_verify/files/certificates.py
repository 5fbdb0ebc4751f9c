"""Certificate files. Reading one loads the checker, and no solver."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from arap_verify.errors import InputError, located
from arap_verify.files import limited_check
from arap_verify.files.bundled import locate
from arap_verify.files.text import read_verbatim
from arap_verify.proof import CertificateCheck, Rejected, check_certificate_text, parse, same_problem

if TYPE_CHECKING:
    from arap_verify.problem.instance import Instance

SUFFIX = ".cert.json"
_PROSE = ("name", "description", "source", "assumed")


def check_certificate(
    source: str | Path,
    instance: Instance | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: limited_check.Progress | None = None,
) -> CertificateCheck:
    """Recheck a file, or a bundled model's certificate by the model's name.

    A certificate proves a claim about the instance that it holds. Given ``instance``, that must be the same problem,
    apart from a limit that a target sets aside.

    Args:
        source: the file, or the model's name.
        instance: the problem that the proof must be about, if any.
        time_limit, memory_limit, progress: as in ``check_certificate_text``.

    Raises:
        NotCheckedError: if a limit on time or memory comes first.
        InputError: if the file can't be read, is not a certificate, or is past a limit on size.
    """
    return _check_file(
        source,
        instance,
        partial(
            limited_check.check_certificate_text, time_limit=time_limit, memory_limit=memory_limit, progress=progress
        ),
    )


def check_suite_certificate(path: Path, instance: Instance) -> CertificateCheck:
    """With the checker's fixed allowance of steps, as when it was written, so no machine is too slow for it."""
    return _check_file(path, instance, check_certificate_text)


def _check_file(
    source: str | Path, instance: Instance | None, checker: Callable[[str], CertificateCheck]
) -> CertificateCheck:
    with located(source):
        if (path := locate(source, SUFFIX)) is None:
            raise InputError("no such file or bundled certificate")
        text = read_verbatim(path)
        check = checker(text)
    set_aside = check.over if check.target else None
    if not check.valid or instance is None:
        return check
    try:
        difference = _difference(text, instance, set_aside)
    except Rejected as rejection:
        raise InputError(f"{instance.name} can't be put into exact arithmetic: {rejection}") from None
    if difference:
        return CertificateCheck(False, f"it is about another instance: {difference}")
    # Caveats are no part of the problem, so a certificate may have been stripped of them.
    assumed = list(dict.fromkeys([*(check.assumed or ()), *instance.assumed]))
    return replace(check, assumed=assumed, recalled=check.recalled or "recalled" in instance.source.casefold())


def _difference(text: str, instance: Instance, set_aside: str | None) -> str | None:
    """Numbers are compared as exact decimals, so a change too small for a double still counts."""
    from arap_verify.problem.schema import instance_to_dict

    document = parse(text)
    assert isinstance(document, dict)
    if document["instance"]["format"] != instance.format:
        return f"it holds an instance of format {document['instance']['format']}, not {instance.format}"
    if set_aside is not None and set_aside in instance.limits:
        document["instance"]["limits"][set_aside], instance = 1, instance.with_budget(1, set_aside)
    if instance.format == 2:
        return same_problem(document["instance"], instance_to_dict(instance))
    ours = parse(json.dumps(instance_to_dict(replace(instance, interconnect_scale=instance.s1))))
    assert isinstance(ours, dict)
    held = document["instance"]
    scale = sum(row["kind"] == "non-repairable" for row in held["subsystem"])
    held = {"availability": "point", "interconnect_scale": scale} | held
    if len(held["subsystem"]) != instance.size:
        return f"it has {len(held['subsystem'])} subsystems, not {instance.size}"
    pairs = [
        (f"{row['name']}.", own, row) for own, row in zip(held.pop("subsystem"), ours.pop("subsystem"), strict=True)
    ]
    for prefix, own, given in [("limits.", held.pop("limits"), ours.pop("limits")), *pairs, ("", held, ours)]:
        for key in own | given:
            if (prefix or key not in _PROSE) and own.get(key) != given.get(key):
                return f"{prefix}{key} differs"
    return None
