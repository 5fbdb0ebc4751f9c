"""Series and plants of catalogue parts, beside a plain MILP on HiGHS and on CP-SAT. Our times include the check."""

import argparse
import itertools
import math
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from milp_peers import Outcome, by_cp_sat, by_highs, plant_milp, series_milp
from plain_problems import plant, series

GAP, PEER_SECONDS, EARLY_SECONDS = 1e-6, 10, 5
PLANTS = ((6, 5, 2), (10, 5, 2), (20, 5, 2), (6, 4, 3))  # stages of two trains, the length of a train, and limits


class Row(NamedTuple):
    name: str
    early_gap: float
    ours: Outcome
    highs: Outcome
    cp_sat: Outcome | None


def ours(table, time_limit):
    """The outcome and the certified gap, for a freshly read instance. CP-SAT's process must not import this."""
    from arap_verify import solve
    from arap_verify.designs.feasibility import exact_model
    from arap_verify.problem.schema import instance_from_dict

    instance = instance_from_dict(table)
    exact_model.cache_clear()
    started = time.perf_counter()
    solution = solve(instance, gap=GAP, time_limit=time_limit)
    outcome = Outcome(time.perf_counter() - started, solution.status == "optimal", solution.unavailability)
    return outcome, math.inf if solution.gap is None else solution.gap


def compare(table, milp, merging_seconds, cp_sat_process):
    outcome, early_gap = ours(table, EARLY_SECONDS)
    loss = -math.log1p(-outcome.unavailability)
    highs, cp_sat = by_highs(milp, GAP, PEER_SECONDS, loss), None
    if highs.closed:
        outcome, _ = ours(table, 60)
    if highs.closed and cp_sat_process:  # it gets long enough to be the better of the two
        cp_sat = cp_sat_process.submit(by_cp_sat, milp, GAP, highs.seconds + 0.5, loss).result()
    for peer in filter(None, (highs, cp_sat)):
        assert not outcome.closed or not peer.unavailability < outcome.unavailability * (1 - GAP), table["name"]
        assert not peer.closed or peer.unavailability < outcome.unavailability * (1 + 2 * GAP), table["name"]
    peers = [peer and peer._replace(seconds=peer.seconds + merging_seconds) for peer in (highs, cp_sat)]
    row = Row(table["name"], early_gap, outcome, *peers)
    print(f"{row.name:30}", *map(_seconds, row[2:]), f"{early_gap:11.0e}", flush=True)
    return row


def summarise(title, rows):
    print(f"\n{title}: {len(rows)} cases; we close {sum(row.ours.closed for row in rows)}", end="")
    print(f", the slowest in {max((row.ours.seconds for row in rows if row.ours.closed), default=0):.1f} s")
    print(f"  the widest certified gap at {EARLY_SECONDS} s: {max(row.early_gap for row in rows):.1e}")
    if not (closed := [row for row in rows if row.highs.closed]):
        return
    print(f"  HiGHS closes {len(closed)} in {PEER_SECONDS} s, of which we close {sum(r.ours.closed for r in closed)}")
    rivals = {"HiGHS": [row.highs.seconds for row in closed]}
    if closed[0].cp_sat:
        stopped = sum(not row.cp_sat.closed for row in closed)
        rivals[f"CP-SAT (stopped in {stopped}, so at most)"] = [row.cp_sat.seconds for row in closed]
        rivals["the better of the two"] = [
            min(peer.seconds for peer in (row.highs, row.cp_sat) if peer.closed) for row in closed
        ]
    for name, seconds in rivals.items():
        ratios = [row.ours.seconds / theirs for row, theirs in zip(closed, seconds, strict=True)]
        print(f"  our time over {name}: geometric mean {statistics.geometric_mean(ratios):.3f}, most {max(ratios):.2f}")


def _seconds(outcome):
    return f"{'' if outcome is None else ('' if outcome.closed else '>') + format(outcome.seconds, '.3f'):>9}"


def main():
    from harness import peak_megabytes

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sizes", type=int, nargs="*", default=[20, 60, 200], help="subsystems in a series")
    parser.add_argument("--limits", type=int, nargs="+", default=[2, 3, 4, 5], choices=range(1, 6))
    parser.add_argument("--no-plants", action="store_true")
    parser.add_argument("--no-cp-sat", action="store_true")
    args = parser.parse_args()
    ours(series(30, 4, 1, False, -1), 60)  # loads the compiled loops
    print(f"{'seconds; > if still open':30}", *(f"{name:>9}" for name in ("ours", "HiGHS", "CP-SAT")), " gap at 5 s")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        cp_sat_process = None if args.no_cp_sat else process
        grid, plants = [], []
        for size, limits, decimals, mixing in itertools.product(args.sizes, args.limits, (0, 1), (False, True)):
            table = series(size, limits, decimals, mixing, args.seed)
            grid.append(compare(table, series_milp(table), 0.0, cp_sat_process))
        for stages, length, limits in () if args.no_plants else PLANTS:
            table, started = plant(stages, length, limits, args.seed), time.perf_counter()
            milp = plant_milp(table, length)
            plants.append(compare(table, milp, time.perf_counter() - started, cp_sat_process))
    for title, rows in (("Series", grid), ("Plants", plants)):
        if rows:
            summarise(title, rows)
    print(f"\nPeak memory, with that of HiGHS: {peak_megabytes()} MB")


if __name__ == "__main__":
    main()
