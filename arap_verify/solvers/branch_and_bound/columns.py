"""The columns of the table of items, which compiled code reads. Uses are in the checker's units, and exact."""

import numpy as np

from arap_verify.problem.arrays import Floats, Ints

BLOCK, OPTION = 0, 1
FIRST_LOG, LAST_LOG = 2, 3  # v = log q at the item's two ends, which are one for a point
FIRST_OTHER, LAST_OTHER = 4, 5  # the loss in series, and otherwise log(1 − q)
FIRST_RATE_USE = 6  # the use of the rate resource at the first end; at the last it is the least
ERROR = 7  # how much more of the rate resource a real design may need
DOWN = 8
USE = 9  # the least use of each resource, from here on
UNKNOWN_ERROR = 1e30  # of an option whose curve has not been drawn yet


def blocks_of(table: Floats) -> Ints:
    return table[:, BLOCK].astype(np.int64)


def block_starts(blocks: Ints) -> Ints:
    """The first row of each block, where the rows are in order of block."""
    return np.flatnonzero(np.diff(blocks, prepend=-1))
