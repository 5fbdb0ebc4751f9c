"""Plant one small fault at a time in the certificate checker, and see whether a test notices.

    python benchmarks/mutants.py [FILE ...] [--jobs N] [--log FILE] [--labels]

The tests of tests/proof run once, to learn which lines each reaches. Then each mutant gets a fork of that process,
and the tests that reach its line, until one fails. Each survivor must be explained in survivors/, and each entry
there must name a mutant, or the exit status is 1. It needs a system with fork.
"""

from __future__ import annotations

import argparse
import itertools
import json
import math
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from mutant_trials import Tester, Trial
from mutations import Mutant, mutants_of
from planting import PROOF, ROOT

STEERING = PROOF / "version_1" / "steering.py"
# Running every test against every listed survivor would take hours, and could only shorten the list.
SECONDS_IF_LISTED = 0.7
PYTEST_OPTIONS = ["-q", "--tb=no", "--disable-warnings", "-pno:cacheprovider", "-pno:faulthandler", "-pno:xdist"]
Key = tuple[str, str]  # a mutant's place and label


def explanations() -> dict[Key, str]:
    """The class of each mutant that survivors/ lists."""
    classes = {}
    for path in sorted(Path(__file__).with_name("survivors").glob("*.toml")):
        for kind, places in tomllib.loads(path.read_text(encoding="utf-8")).items():
            for place, entries in places.items():
                for label in itertools.chain.from_iterable(entry["mutants"] for entry in entries):
                    if (place, label) in classes:
                        sys.exit(f"survivors/ lists this twice: {place}: {label}")
                    classes[place, label] = kind
    return classes


def read_log(log: Path | None) -> dict[Key, str | None]:
    """The test that killed each mutant; None for a survivor."""
    lines = log.read_text(encoding="utf-8").splitlines() if log and log.exists() else []
    return {(entry["place"], entry["label"]): entry["killed_by"] for entry in map(json.loads, lines)}


def report_stale(files: list[Path], mutants: list[Mutant]) -> int:
    """Print each entry of these files, or of one that is gone, that names no mutant. 1 if there is any."""
    keys = {mutant.key for mutant in mutants}
    paths = {key: PROOF / key[0].partition(":")[0] for key in explanations()}
    stale = [key for key, path in paths.items() if key not in keys and (path in files or not path.exists())]
    for place, label in stale:
        print(f"no such mutant: {place}: {label}")
    return int(bool(stale))


def report(files: list[Path], mutants: list[Mutant], killers: dict[Key, str | None]) -> int:
    classes, counts = explanations(), Counter({"mutants": len(mutants)})
    for mutant in mutants:
        verdict = "killed" if killers[mutant.key] else classes.get(mutant.key, "UNEXPLAINED")
        counts[verdict] += 1
        if verdict == "UNEXPLAINED":
            print(f"{mutant.place}, line {mutant.lines[0]}: {mutant.label}")
        elif verdict == "killed" and mutant.key in classes:  # no fault, since which tests it gets depends on the order
            print(f"listed, but killed: {mutant.place}: {mutant.label}")
    stale = report_stale(files, mutants)
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    return int("UNEXPLAINED" in counts) or stale


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", help="files of arap_verify/proof; default all but steering.py")
    parser.add_argument("--tests", nargs="+", default=[str(ROOT / "tests" / "proof")], help="use only these")
    parser.add_argument("--jobs", type=int, default=1, help="how many mutants to try at once")
    parser.add_argument("--log", type=Path, help="keep each outcome here, and resume from those that it holds")
    parser.add_argument("--hints", type=Path, help="an earlier log, whose killing tests are tried first")
    parser.add_argument("--seconds", type=float, default=math.inf, help="the most test time for an unlisted mutant")
    parser.add_argument("--labels", action="store_true", help="only see that each listed survivor is still a mutant")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    # Nothing in steering.py needs to be right, and a test replaces it with arbitrary answers.
    files = [PROOF / name for name in arguments.files] or sorted(set(PROOF.rglob("*.py")) - {STEERING})
    mutants = [mutant for path in files for mutant in mutants_of(path)]
    if arguments.labels:
        return report_stale(files, mutants)
    listed, hints = explanations(), read_log(arguments.hints)
    # A logged kill needs no new trial, and nor does a logged survival that is explained.
    killers = {key: test for key, test in read_log(arguments.log).items() if test or key in listed}
    trials = [
        Trial(mutant, SECONDS_IF_LISTED if mutant.key in listed else arguments.seconds, hints.get(mutant.key))
        for mutant in mutants
        if mutant.key not in killers
    ]

    def record(mutant: Mutant, test: str | None) -> None:
        killers[mutant.key] = test
        if arguments.log:
            with arguments.log.open("a", encoding="utf-8") as log:
                print(json.dumps({"place": mutant.place, "label": mutant.label, "killed_by": test}), file=log)

    tester = Tester(trials, arguments.jobs, record)
    if trials and (status := pytest.main([*arguments.tests, *PYTEST_OPTIONS], plugins=[tester])):
        return int(status)
    return report(files, mutants, killers)


if __name__ == "__main__":
    sys.exit(main())
