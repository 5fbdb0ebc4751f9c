"""How many parts lists, and tables of claims and fronts, in random dress are read, refused and misread.

python benchmarks/dressed_tables.py [--tables N] [--first-seed S]
"""

from __future__ import annotations

import argparse
import importlib
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

_OUTCOMES = {
    "read": "read as the plain table is",
    "settled": "refused, and then read by the flags that the refusal printed",
    "refused": "refused",
    "misread": "misread",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=2_000)
    parser.add_argument("--first-seed", type=int, default=1_000_000)
    args = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).parents[1]))  # the generator is the tests' own
    is_any_misread = False
    for kind in ("instances", "claims"):
        dress = importlib.import_module(f"tests.files.{kind}.dress")
        seeds: dict[str, list[int]] = defaultdict(list)
        with tempfile.TemporaryDirectory() as folder:
            for seed in range(args.first_seed, args.first_seed + args.tables):
                seeds[dress.outcome(dress.dressed(seed, Path(folder)))].append(seed)
        print(kind)
        for outcome, meaning in _OUTCOMES.items():
            own = seeds[outcome]
            examples = f", such as seeds {own[:5]}" if own and outcome != "read" else ""
            print(f"{len(own):>7,} {len(own) / args.tables:7.1%}  {meaning}{examples}")
        is_any_misread = is_any_misread or bool(seeds["misread"])
    return int(is_any_misread)


if __name__ == "__main__":
    sys.exit(main())
