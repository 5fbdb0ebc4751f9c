"""SciPy's DE with your settings: arap-verify compare series --heuristic examples/with_scipy.py:rand_de"""

from arap_verify import run_scipy_de


def rand_de(problem, rng):
    run_scipy_de(problem, rng, population=50, strategy="rand1bin", recombination=0.9)
