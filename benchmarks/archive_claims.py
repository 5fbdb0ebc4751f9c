"""The result rows of Feng, Chen, Che and Chu (2025), put through ``check``.

    python benchmarks/archive_claims.py CLONE [--most-subsystems N]

CLONE is a clone of github.com/INFORMSJoC/2024.0842. The counts describe the listings as printed, and say nothing of
the methods: a MILP solver's objective is right only to its tolerance, and some runs were stopped at a time limit.
"""

from __future__ import annotations

import argparse
import csv
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from archive import FOLDERS, PATHS, cases
from harness import show

from arap_verify.checking import VERDICTS, Judgement, check_claims
from arap_verify.errors import InputError
from arap_verify.problem.instance import Instance

METHODS = {"BB": "branch and bound", "MM": "MILP"}


class Listing(NamedTuple):
    """One result row. ``counts`` has each subsystem's count of each type in turn."""

    method: str
    value: str
    counts: list[str]
    timed_out: bool


def listings(clone: Path) -> Iterator[tuple[tuple[str, str, int], Listing]]:
    """Each row, with the folder, the data file's name and the system's number."""
    for folder in FOLDERS:
        for path in sorted((clone / "results" / folder).glob("*.CSV")):
            header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
            # Some rows have more cells than their header, so the value's place is counted from the end.
            value = header.index("obj" if "obj" in header else "best_solution_value") - len(header)
            block = 1  # one file names no system, and has a blank row between one and the next
            for row in rows:
                if not any(row):
                    block += 1
                    continue
                system = int(row[header.index("index_of_system")]) if "index_of_system" in header else block
                digits = f"{float(row[value]):#.6g}"  # the archive prints six digits, and drops trailing zeros
                listing = Listing(METHODS[path.name[:2]], digits, row[-1].split(), _timed_out(header, row))
                yield (folder, row[0], system), listing


def _timed_out(header: list[str], row: list[str]) -> bool:
    """In the rows that are longer than their header, the flag stands before the value."""
    if len(row) > len(header):
        return row[-3] == "1"
    return "time_limit" in header and row[header.index("time_limit")] == "1"


def judge(instance: Instance, rows: list[Listing], path: Path) -> tuple[Judgement, ...]:
    """Through a claim file, as a referee would."""
    columns = [f"x{i + 1}_{j + 1}" for i, model in enumerate(instance.models) for j in range(len(model.types))]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [["label", "claimed", *columns], *([row.method, row.value, *row.counts] for row in rows)]
        )
    result = check_claims(instance, path)
    if result.unreadable or result.suspects:
        raise InputError(f"{instance.name}: {(*result.unreadable, *result.suspects)[0]}")
    return result.claims


def what_was_found(claim: Judgement) -> str:
    codes = {found.code for found in claim.findings if found.refutes}
    assert claim.design is not None
    if any(option.total == 0 for option in claim.design.options or ()):
        return "the listing shows an empty subsystem"
    if "limit" in codes:
        return "the design is over a limit"
    if "wrong-value" in codes:
        return f"the value is {'above' if excess(claim) > 0 else 'below'} the design's, beyond its digits"
    return ", ".join(sorted(codes)) or "the design is feasible, and gives the value"


def excess(claim: Judgement) -> float:
    assert claim.claimed is not None
    assert claim.unavailability is not None
    return float(claim.claimed.value - 1) + claim.unavailability


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clone", type=Path)
    parser.add_argument("--most-subsystems", type=int, default=12, metavar="N", help="leave out larger systems")
    args = parser.parse_args()
    by_case: defaultdict[tuple[str, str, int], list[Listing]] = defaultdict(list)
    for case, row in listings(args.clone):
        by_case[case].append(row)
    left_out = sum(len(rows) for (_, _, system), rows in by_case.items() if system not in PATHS)

    judged: list[Judgement] = []
    timed_out: list[bool] = []
    started, solved = time.perf_counter(), 0
    with tempfile.TemporaryDirectory() as scratch:
        for folder, name, system, instance in cases(args.clone):
            rows = by_case.pop((folder, name, system), [])
            if rows and instance.size <= args.most_subsystems:
                judged += judge(instance, rows, Path(scratch, "claims.csv"))
                timed_out += (row.timed_out for row in rows)
                solved += 1
    seconds = time.perf_counter() - started
    if strays := [case for case in by_case if case[2] in PATHS]:
        raise InputError(f"{len(strays)} cases have results and no data, such as {strays[0]}")

    def counted(keys: list[str], order: list[str]) -> list[tuple[object, ...]]:
        counts = Counter(zip(keys, (claim.label for claim in judged), strict=True))
        return [(key, *(counts[key, method] for method in METHODS.values()), keys.count(key)) for key in order]

    header, stopped = (*METHODS.values(), "rows"), ("", ", stopped at its time limit")
    verdicts = [claim.verdict + stopped[late] for claim, late in zip(judged, timed_out, strict=True)]
    order = [key for verdict in VERDICTS for key in (verdict, verdict + stopped[1]) if key in (verdict, *verdicts)]
    title = f"{len(judged):,} rows of {solved} cases, judged in {seconds:.0f} s; {left_out} rows of system 10 left out"
    show(title, ("verdict", *header), counted(verdicts, order))
    found = list(map(what_was_found, judged))
    show("What was found", ("finding", *header), counted(found, [key for key, _ in Counter(found).most_common()]))
    differing = [claim for claim in judged if claim.verdict == "inconsistent"]
    if differing:
        optimal = sum(claim.gap is not None and claim.gap.value <= 1e-6 for claim in differing)
        print(
            f"Where a value differs from its feasible design's, it does so by at most "
            f"{max(abs(excess(claim)) for claim in differing):.2g}. In {optimal} of those {len(differing)} rows the "
            "design is an optimum."
        )


if __name__ == "__main__":
    main()
