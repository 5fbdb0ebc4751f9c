"""The instances and the short cuts that the tests of an instance's own audit share."""

from dataclasses import replace

import numpy as np

from arap_verify.auditing.api import audit
from arap_verify.auditing.sampling import sample
from arap_verify.files.instances import load_instance

MIXED, SLOW, BRIDGE, PAPER = map(load_instance, ("mixed-4", "slow-repair", "bridge", "zoulfaghari-2015"))
PLANT, COIT = load_instance("cooling-plant"), load_instance("coit-standby", {"redundancy": "mixed"})
COIT = replace(COIT, subsystems=COIT.subsystems[:2])


def rng():
    return np.random.default_rng(1)


def points(instance, number=60):
    return sample(instance, rng(), number)


def failed(checks):
    return [check.name.partition(".")[2] for check in checks if check.outcome == "failed"]


def quick_audit(instance, **options):
    """The certificate is cut short, which must not be a failure either."""
    return audit(instance, solvers=[], time_limit=0.3, **options)
