"""Stated limits on the size of inputs. Each is well above real use; docs/reference/formats.md lists them."""

from __future__ import annotations

from arap_verify.errors import InputError

# Files and tables
FILE_BYTES = 64 * 2**20
UNPACKED_BYTES = 256 * 2**20
NESTING = 32
CELLS = 5_000_000
COLUMNS = 50_000
INSTANCE_ROWS = 100_000
CELL_CHARACTERS = 1_000_000
WORKBOOK_PARTS = 1_000
NUMBER_CHARACTERS = 200
EXPONENT = 300  # of ten, in a number as it is written

# Instances
SUBSYSTEMS = 10_000
COUNT = 1_000  # components in one subsystem
CHOICES = 200_000  # counts to choose from, over all subsystems
RESOURCES = 20
TYPES = 200
SHAPE = 50  # stages of an Erlang life
WEIBULL_SHAPE = 50  # and 1/50 is the least. Fitted shapes lie well inside, and far beyond, powers leave the doubles
MIXED_STRATEGY_COUNT = 40
DEMAND_LEVELS = 100
AMOUNTS = 20_000  # different sums of capacities
OPTIONS = 200_000  # of one subsystem, where they must be listed
MIXES = 1_000_000_000  # and where its types can be taken one at a time
PYOMO_TERMS = 10_000_000
STRUCTURE_CHARACTERS = 1_000_000
FORMULA_CHARACTERS = 1_000
PATHS = 10_000
STRUCTURE_NODES = 100_000

# Certificates
CERTIFICATE_VALUES = 5_000_000
CERTIFICATE_STEPS = 5_000_000
SEARCH_CERTIFICATE_STEPS = 100_000_000
CERTIFICATE_STATES = 2_000_000
CERTIFICATE_STEPS_A_BYTE = 200
CHECK_SECONDS, CHECK_MEGABYTES = 60, 2_000  # the defaults of check-certificate, which the user may raise

# Experiments
BUDGETS = 1_000
SWEEP_STEPS = 1_000
RUNS = 100_000
POPULATION = 100_000
GENERATIONS = 10_000_000
GENES = 2_000_000  # population × subsystems
EVALUATIONS = 10_000_000_000
GENERATED_NETWORK = 40  # subsystems
SUITE_INSTANCES = 100_000
CAMPAIGN_RUNS = 10_000_000
WORKERS = 1_024


def require_within(amount: float, cap: int, what: str) -> None:
    if amount > cap:
        raise InputError(f"too many {what}: {amount:,.0f}, and the limit is {cap:,}")
