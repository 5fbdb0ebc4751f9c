"""Networks of catalogue parts, with each proof written and then rechecked once more on its own.

Without arguments: modules-36, grid-17 and five 3 by 5 grids. Given a clone of github.com/INFORMSJoC/2024.0842: its 384
cases, and a sample of them beside SCIP and RePyability.
"""

import argparse
import csv
import random
import statistics
from pathlib import Path

import archive
from harness import peak_megabytes, show, timed

from arap_verify import Component, Instance, Subsystem, check_certificate_text, load_instance, solve

DATA = Path(__file__).parents[1] / "tests" / "data" / "format-2"


def grid(rows, columns, seed):
    """Corner to corner, with parts and limits drawn like those of grid-17."""
    nodes = [(row, column) for column in range(columns) for row in range(rows)]
    edges = [(a, b) for a in nodes for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in nodes]
    paths, stream = [], random.Random(seed)

    def extend(visited, used):
        if visited[-1] == nodes[-1]:
            return paths.append(used)
        for number, edge in enumerate(edges, 1):
            if visited[-1] in edge and (other := edge[edge[0] == visited[-1]]) not in visited:
                extend([*visited, other], [*used, f"E{number}"])
        return None

    def part():
        data = {name: round(stream.uniform(2, 4), 2) for name in ("cost", "mass")}
        return Component(reliability=round(stream.uniform(0.6, 0.8), 2), data=data)

    extend(nodes[:1], [])
    subsystems = [
        Subsystem(name=f"E{k + 1}", count=(1, 6), components=[part() for _ in range(3)]) for k in range(len(edges))
    ]
    limits = {"cost": round(90 / 17 * len(edges)), "mass": round(86 / 17 * len(edges))}
    return Instance(
        name=f"grid-{len(edges)} seed {seed}", limits=limits, subsystems=subsystems, paths=paths, mixing=True
    )


def solved(instance, time_limit):
    """The solution, whose seconds include one check; and the seconds of a check alone."""
    solution = solve(instance, time_limit=time_limit)
    seconds, check = timed(lambda: check_certificate_text(solution.certificate))
    assert check.valid
    return solution, seconds


def named_networks(grids, seed, limits):
    rows = []
    cases = [(load_instance(DATA / f"{name}.toml"), 60) for name in ("modules-36", "grid-17")]
    cases += [(grid(3, 5, own), limit) for own in range(seed, seed + grids) for limit in limits]
    for instance, limit in cases:
        solution, check = solved(instance, limit)
        figures = f"{solution.unavailability:.8e}", f"{solution.gap:.0e}", f"{solution.seconds:.1f}", f"{check:.1f}"
        rows.append(
            (instance.name, limit, solution.status, *figures, len(solution.certificate) // 1000, peak_megabytes())
        )
    show("Networks", ("instance", "limit", "status", "U", "gap", "s", "of which check", "kB", "peak MB"), rows)


def whole_archive(clone, optima):
    seconds, checks, closed, differences, published = [], [], 0, [], []
    for folder, name, system, instance in archive.cases(clone):
        solution, check = solved(instance, 60)
        seconds.append(solution.seconds)
        checks.append(check)
        closed += solution.status == "optimal"
        if optima:
            row = optima[folder, name, system]
            differences.append(abs(solution.availability - float(row["reliability"])))
            published.append(float(row["fastest_published_seconds"]))
    rows = [
        (label, f"{statistics.median(times):.3g}", f"{max(times):,.2f}", f"{sum(times):,.0f}")
        for label, times in (
            ("ours", seconds),
            ("of which the check", checks),
            ("published, other hardware", published),
        )
        if times
    ]
    title = f"{closed} of {len(seconds)} cases certified; peak {peak_megabytes()} MB"
    title += f"; the reliabilities differ from --optima by {max(differences):.1e} at most" if optima else ""
    show(title, ("seconds", "median", "most", "in all"), rows)


def beside_rivals(clone, every, cap):
    from rivals import by_repyability, by_scip

    rows = []
    for _, _, _, instance in list(archive.cases(clone))[::every]:
        ours = solve(instance)
        scip_seconds, scip = timed(lambda instance=instance: by_scip(instance, cap))
        their_seconds, theirs = timed(lambda instance=instance: by_repyability(instance))
        agrees = "gave up" if theirs is None else f"{abs(theirs / ours.unavailability - 1):.0e}"
        scip_figures = f"{scip_seconds:.1f}", scip.status, f"{scip_seconds / ours.seconds:.0f}"
        rows.append(
            (
                instance.name,
                f"{ours.seconds:.2f}",
                *scip_figures,
                f"{their_seconds:.1f}",
                agrees,
                f"{their_seconds / ours.seconds:.0f}",
            )
        )
    show("A sample", ("case", "our s", "SCIP s", "at 1e-4", "ratio", "RePyability s", "U differs", "ratio"), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clone", nargs="?", type=Path)
    parser.add_argument(
        "--optima", type=Path, help="a CSV of folder, instance, system, reliability and fastest_published_seconds"
    )
    parser.add_argument("--every", type=int, default=48, help="the sample is every so many cases; 0 for none")
    parser.add_argument("--cap", type=float, default=20, help="seconds that SCIP gets")
    parser.add_argument("--grids", type=int, default=5, help="how many 3 by 5 grids")
    parser.add_argument("--seed", type=int, default=0, help="of the first grid; the others have the next ones")
    parser.add_argument("--time-limits", type=float, nargs="+", default=[60], help="each grid is solved under each")
    args = parser.parse_args()
    solve(grid(2, 3, 0))  # loads the compiled search, or compiles it
    if args.clone is None:
        named_networks(args.grids, args.seed, args.time_limits)
    else:
        lines = args.optima.read_text(encoding="utf-8").splitlines() if args.optima else []
        whole_archive(args.clone, {(r["folder"], r["instance"], int(r["system"])): r for r in csv.DictReader(lines)})
        if args.every:
            beside_rivals(args.clone, args.every, args.cap)
