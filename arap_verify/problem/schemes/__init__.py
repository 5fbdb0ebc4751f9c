"""The redundancy schemes, one to a file. The first of ``SCHEMES`` that applies to an option describes it."""

from arap_verify.problem.schemes.active import Active
from arap_verify.problem.schemes.common_cause import CommonCause
from arap_verify.problem.schemes.mixed import MixedStrategy
from arap_verify.problem.schemes.protocol import Rules, Scheme
from arap_verify.problem.schemes.repair import RepairQueue
from arap_verify.problem.schemes.standby import ColdStandby
from arap_verify.problem.schemes.warm import WarmStandby

__all__ = ["SCHEMES", "Rules", "Scheme"]

SCHEMES: tuple[Scheme, ...] = (RepairQueue(), CommonCause(), Active(), WarmStandby(), ColdStandby(), MixedStrategy())
