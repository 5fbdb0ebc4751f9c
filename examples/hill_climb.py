"""A heuristic of your own: arap-verify compare series --heuristic examples/hill_climb.py:hill_climb"""

import numpy as np


def hill_climb(problem, rng):
    points = problem.sample(rng, 100)
    while True:  # the run ends when its evaluations are spent
        best = points[problem.evaluate(points).penalised.argmin()]
        steps = rng.normal(size=points.shape) * 10 ** rng.uniform(-3, 0, (100, 1)) * (problem.upper - problem.lower)
        points = np.clip(best + steps, problem.lower, problem.upper)
        points[0] = best
