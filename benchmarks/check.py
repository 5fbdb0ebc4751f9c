"""How long ``check`` takes on many design rows, against solving for each row, and how its memory grows."""

from __future__ import annotations

import csv
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from harness import show, timed

from arap_verify.checking import check_claims
from arap_verify.files.instances import load_instance
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.solvers.api import optimise_rates, solve

ROWS = 10_000
BUDGETS = (1500, 2000, 2500, 3000)


def draw(instance: Instance, kind: str, rows: int) -> tuple[np.ndarray, ...]:
    """Budgets, counts and rates: ``random`` breaks limits, ``feasible`` keeps them, ``near`` crowds the optimum."""
    rng, data = np.random.default_rng(0), instance.arrays
    if kind == "near":
        counts, failure, repair = solve(instance).design.to_arrays()
        failure = np.clip(failure * rng.normal(1, 5e-4, (rows, instance.size)), data.failure_low, data.failure_high)
        return np.full(rows, instance.limits.cost), np.tile(counts, (rows, 1)), failure, np.tile(repair, (rows, 1))
    shape = (60 * rows, instance.size)
    budgets = rng.choice(BUDGETS, shape[0])
    counts = rng.integers(data.count_low, data.count_high + (kind == "random"), shape)
    failure = rng.uniform(data.failure_low, data.failure_high, shape)
    repair = rng.uniform(data.repair_low, data.repair_high, shape)
    batch = evaluate_batch(instance.with_budget(max(BUDGETS)), counts, failure, repair)
    kept = np.flatnonzero((batch.feasible & (batch.cost <= budgets)) | (kind == "random"))[:rows]
    return budgets[kept], counts[kept], failure[kept], repair[kept]


def write_claims(path: Path, instance: Instance, kind: str, rows: int) -> None:
    budgets, counts, failure, repair = draw(instance, kind, rows)
    claimed = 1 - evaluate_batch(instance, counts, failure, repair).unavailability
    mended, every = np.flatnonzero(instance.arrays.repairable), range(1, instance.size + 1)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        columns = [*(f"n{i}" for i in every), *(f"lambda{i}" for i in every), *(f"mu{i + 1}" for i in mended)]
        writer.writerow(["label", "budget", "claimed", *columns])
        for row, budget in enumerate(budgets):
            rates = [f"{rate:.3e}" for rate in (*failure[row], *repair[row, mended])]
            writer.writerow([f"row {row}", budget, f"{claimed[row]:.8f}", *counts[row], *rates])


def write_catalogue_claims(path: Path, instance: Instance, rows: int) -> None:
    """The optimum with two subsystems fitted at random, and with any free reliability moved a little."""
    rng, best = np.random.default_rng(0), solve(instance).design
    choices = [
        [option for option in model.options() if option.total <= count]
        for model, count in zip(instance.models, best.counts, strict=True)
    ]
    free = [i for i, rate in enumerate(best.failure_rates) if rate is not None]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        columns = [f"x{i + 1}_{j + 1}" for i, model in enumerate(instance.models) for j in range(len(model.types))]
        columns = columns if len(columns) > instance.size else [f"n{i + 1}" for i in range(instance.size)]
        writer.writerow(["label", "claimed", *columns, *(f"r{i + 1}" for i in free)])
        for row in range(rows):
            options = best.options(instance)
            for i in rng.choice(instance.size, 2):
                options[i] = choices[i][rng.integers(len(choices[i]))]
            rates = [rate and rate * rng.normal(1, 5e-4) for rate in best.failure_rates]
            claimed = evaluate(instance, Design.from_options(instance, options, rates)).availability
            counts = [n for option in options for n in option.components]
            reliabilities = [f"{np.exp(-rates[i] * instance.mission_time):.4f}" for i in free]
            writer.writerow([f"row {row}", f"{claimed:.8f}", *counts, *reliabilities])


def peak_bytes(instance: Instance, path: Path) -> int:
    tracemalloc.start()
    check_claims(instance, path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    paper = load_instance("zoulfaghari-2015")
    cases = [(paper, "random"), (paper, "feasible"), (paper, "near"), (load_instance("bridge"), "near")]
    with tempfile.TemporaryDirectory() as folder:
        path, lines = Path(folder, "claims.csv"), []
        for instance, kind in cases:
            write_claims(path, instance, kind, ROWS)
            seconds, result = timed(partial(check_claims, instance, path))
            one_row = timed(partial(optimise_rates, instance, result.optima[0].design.counts), 5)[0]
            standing = [claim for claim in result.claims if claim.gap]
            distinct = {(claim.budget, claim.design.options) for claim in standing}
            split = sum(claim.gap.counts is not None for claim in standing)
            figures = (len(result.claims), len(result.optima), len(standing), len(distinct), split)
            ratio = len(result.claims) * one_row / seconds
            lines.append(
                (f"{instance.name}, {kind}", *figures, result.tally["undecided"], f"{seconds:.1f}", f"{ratio:.0f}")
            )
        header = ("rows", "solves", "with a gap", "count vectors", "split", "undecided", "seconds")
        show("Judging designs printed to four digits", ("file", *header, "× faster than a solve a row"), lines)

        lines = []
        for instance in map(load_instance, ("fyffe", "series-standby")):
            write_catalogue_claims(path, instance, ROWS)
            seconds, result = timed(partial(check_claims, instance, path))
            standing = [claim for claim in result.claims if claim.gap]
            split = sum(claim.gap.counts is not None for claim in standing)
            figures = (len(result.claims), len(standing), split, result.tally["undecided"])
            lines.append((instance.name, *figures, f"{seconds:.1f}"))
        show("Judging designs of format 2", ("instance", "rows", "with a gap", "split", "undecided", "seconds"), lines)

        lines = []
        for rows in (ROWS // 10, ROWS):
            write_claims(path, paper, "feasible", rows)
            size, peak = path.stat().st_size, peak_bytes(paper, path)
            lines.append((rows, f"{size / 1e6:.2f}", f"{peak / 1e6:.1f}", f"{peak / size:.0f}"))
        show("Peak memory of check_claims", ("rows", "file, MB", "peak, MB", "peak / file"), lines)


if __name__ == "__main__":
    main()
