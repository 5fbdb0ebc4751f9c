"""Recheck a certificate of any version."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.effort import Effort
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import Rejected, parse
from arap_verify.proof.search.certificate import check_version_2
from arap_verify.proof.settings import least_version
from arap_verify.proof.tradeoff.front import check_front
from arap_verify.proof.tradeoff.surface import check_surface
from arap_verify.proof.tradeoff.target import check_least, check_unreachable
from arap_verify.proof.version_1.certificate import check_power_laws, check_version_1

FORMAT = "arap-verify certificate"
_Check = Callable[[dict[str, Any], Effort], CertificateCheck]


def check_certificate_text(text: str) -> CertificateCheck:
    """Recheck a certificate. One that proves less than it claims comes back as not ``valid``.

    Args:
        text: the certificate's JSON.

    Raises:
        InputError: if ``text`` is not a certificate, or is past a limit on size or work.
    """
    return check_with_effort(text, Effort())


def check_with_effort(text: str, effort: Effort) -> CertificateCheck:
    """As ``check_certificate_text``. ``effort`` is given the allowance, and is told of all work as it is done."""
    document = parse(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'it is not a certificate: "format" must be "{FORMAT}"')
    version = document.get("version")
    if isinstance(version, bool) or version not in (1, 2, 3):
        raise InputError(f"it is of version {shown(version)}, and this release reads versions 1 to 3")
    if version == 2 and least_version(document.get("instance")) > 2:
        raise InputError("it is of version 2, and its instance has a setting that only version 3 knows")
    steps = caps.CERTIFICATE_STEPS if version == 1 else caps.SEARCH_CERTIFICATE_STEPS
    effort.left = steps + caps.CERTIFICATE_STEPS_A_BYTE * len(text)
    try:
        with precision():
            return _check_for(document)(document, effort)
    except Rejected as rejection:
        return CertificateCheck(False, str(rejection))


def _check_for(document: dict[str, Any]) -> _Check:
    """The checker of its kind of claim and proof. Each refuses a document that has the keys of another."""
    version, claim = document["version"], document.get("claim")
    if version == 1:
        return check_version_1
    status = claim.get("status") if isinstance(claim, dict) else None
    if status == "least":
        return check_least
    if status == "unreachable":
        return check_unreachable
    if status == "front":
        return check_surface if version == 3 and isinstance(document["claim"].get("over"), list) else check_front
    return check_power_laws if version == 3 and "tables" in document else check_version_2
