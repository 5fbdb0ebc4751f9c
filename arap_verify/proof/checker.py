"""Recheck a certificate of any version."""

from __future__ import annotations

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
_VERSIONS = {1: check_version_1, 2: check_version_2, 3: check_version_2}  # 3 only adds kinds of step
_TRADE_OFFS = {"least": check_least, "unreachable": check_unreachable, "front": check_front}  # from version 2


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
    if isinstance(version := document.get("version"), bool) or version not in list(_VERSIONS):
        raise InputError(f"it is of version {shown(version)}, and this release reads versions 1 to 3")
    if version == 2 and least_version(document.get("instance")) > 2:
        raise InputError("it is of version 2, and its instance has a setting that only version 3 knows")
    check = check_power_laws if version == 3 and "tables" in document else _VERSIONS[version]
    steps = caps.CERTIFICATE_STEPS if version == 1 else caps.SEARCH_CERTIFICATE_STEPS
    if version != 1 and isinstance(claim := document.get("claim"), dict):
        check = _TRADE_OFFS.get(str(claim.get("status")), check)
        if version == 3 and check is check_front and isinstance(claim.get("over"), list):
            check = check_surface
    effort.left = steps + caps.CERTIFICATE_STEPS_A_BYTE * len(text)
    try:
        with precision():
            return check(document, effort)
    except Rejected as rejection:
        return CertificateCheck(False, str(rejection))
