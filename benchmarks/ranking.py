"""Why the paper's GA loses to IPSO here: its open settings, other readings of its text, and where its evaluations go.

``textbook_ga`` is sections 4.1-4.7 written a second time, in NumPy. It shares no operator with ``GA``, so the two
should agree in distribution, and its mutation can be swapped.
"""

from __future__ import annotations

import argparse
from functools import partial

import numpy as np
from harness import show

from arap_verify import GA, IPSO, evaluate_batch, load_instance, run_heuristic, solve, with_overrides
from arap_verify.report.compare.formatting import percent

POPULATION, GENERATIONS, CROSSOVER_RATE, MUTATION_RATE = 100, 500, 0.9, 0.3
PAIRS = np.arange(POPULATION // 2)
STEP = 0.1  # of a range; Fig. 4 moves its repair rate by 0.09 of the range, and each count by 1


class Chromosomes:
    """Section 4.1: three rows (count, failure rate, repair rate), with the non-repairable subsystems first."""

    def __init__(self, instance, rng):
        data = instance.arrays
        self.rng, self.size, self.first_repairable = rng, instance.size, int((~data.repairable).sum())
        self.low = np.array([data.count_low, data.failure_low, data.repair_low])
        self.high = np.array([data.count_high, data.failure_high, data.repair_high])

    def random(self, number):
        drawn = self.rng.uniform(self.low, self.high, (number, *self.low.shape))
        drawn[:, 0] = self.rng.integers(self.low[0], self.high[0], (number, self.size), endpoint=True)
        return drawn

    def one_of_each_block(self, number):
        border = self.first_repairable
        return self.rng.integers(0, border, number), self.rng.integers(border, self.size, number)

    def mask(self, *places):
        return np.any([np.arange(self.size) == place[:, None, None] for place in places], axis=0)


def redraw_two(space, designs):
    """Fig. 4, as ``GA`` reads it."""
    return np.where(space.mask(*space.one_of_each_block(len(designs))), space.random(len(designs)), designs)


def exchange_two(space, designs):
    """Section 4.6 to the letter. The repair rate has no partner, so it stays."""
    rows, (first, second) = np.arange(len(designs)), space.one_of_each_block(len(designs))
    mutants = designs.copy()
    mutants[rows, :2, first], mutants[rows, :2, second] = designs[rows, :2, second], designs[rows, :2, first]
    return mutants.clip(space.low, space.high)


def step_two(space, designs):
    """Fig. 4 read as a small change to the same two subsystems."""
    steps = space.rng.normal(0, STEP, designs.shape) * (space.high - space.low)
    steps[:, 0] = space.rng.integers(-1, 2, steps[:, 0].shape)
    return (designs + steps * space.mask(*space.one_of_each_block(len(designs)))).clip(space.low, space.high)


def offspring(space, parents):
    """Section 4.5: for each pair, the two parents and their six offspring."""
    place, border = np.arange(space.size), space.first_repairable
    left = place < space.rng.integers(1, border, (len(parents), 1, 1, 1))
    right = (border <= place) & (place < space.rng.integers(border + 1, space.size, (len(parents), 1, 1, 1)))
    children = [np.where(exchanged, parents[:, ::-1], parents) for exchanged in (left, right, left | right)]
    return np.concatenate([parents, *children], axis=1)


def textbook_ga(instance, seed, mutation=redraw_two, penalty=100.0, watch=lambda offspring, mutants, kept: None):
    """The least U of a feasible design that was evaluated."""
    rng, limits, best = np.random.default_rng(seed), instance.limits, [np.inf]
    space = Chromosomes(instance, rng)

    def score(designs):  # section 4.2
        batch = evaluate_batch(instance, *np.moveaxis(designs, -2, 0))
        excess = sum(np.maximum(getattr(batch, name) / limit - 1, 0) for name, limit in limits.items())
        best[0] = batch.unavailability.min(where=batch.feasible, initial=best[0])
        return batch.unavailability + penalty * excess

    designs = space.random(POPULATION)  # section 4.3
    scores = score(designs)
    for _ in range(GENERATIONS):
        one, other = rng.integers(POPULATION, size=(2, len(PAIRS), 2))  # section 4.4
        families = offspring(space, designs[np.where(scores[one] <= scores[other], one, other)])
        uncrossed = rng.random(len(PAIRS)) >= CROSSOVER_RATE
        families[uncrossed, 2:] = families[uncrossed, :1]
        family_scores = score(families)
        family_scores[uncrossed, 2:] = np.inf
        survivors = PAIRS[:, None], family_scores.argsort(axis=1)[:, :2]
        designs, scores = np.concatenate(families[survivors]), family_scores[survivors].ravel()
        chosen = (2 * PAIRS + rng.integers(2, size=len(PAIRS)))[rng.random(len(PAIRS)) < MUTATION_RATE]  # section 4.6
        mutants = mutation(space, designs[chosen])
        mutant_scores = score(mutants)
        fitter = mutant_scores < scores[chosen]
        designs[chosen[fitter]], scores[chosen[fitter]] = mutants[fitter], mutant_scores[fitter]
        watch(families[~uncrossed, 2:], mutants, fitter)
    return best[0]


def built_in(heuristic):
    return lambda instance, seed: run_heuristic(heuristic, instance, seed).unavailability or np.inf


METHODS = {
    "IPSO": built_in(IPSO()),
    "GA": built_in(GA()),
    "GA, written again": textbook_ga,
    "tournaments of 5": built_in(GA(tournament_size=5)),
    "penalty 0.01": built_in(GA(penalty=0.01)),
    "penalty 0.001": built_in(GA(penalty=0.001)),
    "every pair mutated": built_in(GA(mutation_rate=1)),
    "5,000 generations": built_in(GA(generations=5000)),
    "mutation exchanges": partial(textbook_ga, mutation=exchange_two),
    "mutation steps": partial(textbook_ga, mutation=step_two),
    "mutation steps, penalty 0.01": partial(textbook_ga, mutation=step_two, penalty=0.01),
}
OTHER_ASSUMPTIONS = ({"mission_time": 70.84}, {"interconnect_scale": 10}, {"S7.a": 0.02, "S8.a": 0.05, "S9.a": 0.08})


def median_gaps(method, instances, seeds):
    gaps = []
    for instance in instances:
        median = np.median([method(instance, seed) for seed in seeds])
        gaps.append(percent(max(0.0, round(float(median) / solve(instance).unavailability - 1, 9))))
    return gaps


def where_evaluations_go(instance, seeds):
    """The share of offspring that the run had seen before, and of mutants that are kept."""
    seen, counts = set(), dict.fromkeys(("offspring", "repeated", "mutants", "kept"), 0)

    def watch(children, mutants, kept):
        rows, known = [child.tobytes() for child in np.concatenate(children)], len(seen)
        seen.update(rows)
        counts["offspring"] += len(rows)
        counts["repeated"] += len(rows) - (len(seen) - known)
        counts["mutants"] += len(kept)
        counts["kept"] += kept.sum()
        seen.update(mutant.tobytes() for mutant in mutants)

    for seed in seeds:
        seen.clear()
        textbook_ga(instance, seed, watch=watch)
    return f"{counts['repeated'] / counts['offspring']:.1%}", f"{counts['kept'] / counts['mutants']:.1%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--budgets", type=int, nargs="+", default=[1000, 2500, 4500])
    args = parser.parse_args()
    paper, seeds = load_instance("zoulfaghari-2015"), range(args.seed, args.seed + args.runs)
    instances = [paper.with_budget(budget) for budget in args.budgets]
    rows = [(name, *median_gaps(method, instances, seeds)) for name, method in METHODS.items()]
    show("The median gap at each budget", ("method", *args.budgets), rows)
    rows = []
    for changes in OTHER_ASSUMPTIONS:
        changed = [with_overrides(instance, changes) for instance in instances]
        rows += [(changes, name, *median_gaps(METHODS[name], changed, seeds)) for name in ("GA", "IPSO")]
    show("The same under other assumed values", ("values", "method", *args.budgets), rows)
    rows = [(instance.budget(), *where_evaluations_go(instance, seeds)) for instance in instances]
    show("Where the GA's evaluations go", ("budget", "offspring seen before", "mutants kept"), rows)


if __name__ == "__main__":
    main()
