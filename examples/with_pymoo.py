"""Any pymoo algorithm: arap-verify compare series --heuristic examples/with_pymoo.py:pymoo_de"""

from pymoo.algorithms.soo.nonconvex.de import DE

from arap_verify import run_pymoo


def pymoo_de(problem, rng):
    run_pymoo(DE(pop_size=50), problem, rng)
