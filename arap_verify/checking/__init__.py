"""Judging other people's designs and statistics. docs/reference/checking.md gives the rules.

Every verdict rests on exact or ball arithmetic, or on a certificate that has been rechecked. Doubles only steer.
"""

from arap_verify.checking.check import check_claims
from arap_verify.checking.findings import VERDICTS, Finding, Verdict
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.result import CheckResult
from arap_verify.checking.sweep import Sweep, SweepResult

__all__ = ["VERDICTS", "CheckResult", "Finding", "Judgement", "Sweep", "SweepResult", "Verdict", "check_claims"]
