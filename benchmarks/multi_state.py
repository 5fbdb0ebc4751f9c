"""Systems with a demand, each proof written and rechecked: where closing stops, and the Levitin problems."""

import argparse
import statistics
import time

from harness import in_own_process, peak_megabytes, show, timed

from arap_verify import InputError, MultiStateFamily, draw_instance, least_use, load_instance, solve

FAMILIES = {
    "one type each": {},
    "two resources": {"resources": ("cost", "weight")},
    "mixing, 6 parts": {"mixing": True, "max_count": 6},
    "mixing, 10 parts": {"mixing": True},
}
TARGETS = {"levitin-4": (0.9, 0.96, 0.99), "levitin-5": (0.975, 0.98, 0.99)}


def at_scale(label, size, seed, count):
    family = MultiStateFamily(**{"subsystems": size, "types": 10, "levels": 4, "max_count": 10} | FAMILIES[label])
    seconds, gaps = [], []
    for index in range(count):
        started = time.process_time()
        try:
            solution = solve(draw_instance(family, seed, index))
            gaps.append(1.0 if solution.gap is None else solution.gap)
        except InputError:  # past a limit on size
            gaps.append(1.0)
        seconds.append(time.process_time() - started)
    times = f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}"
    return label, size, f"{sum(gap <= 1e-6 for gap in gaps)}/{count}", *times, f"{max(gaps):.0e}", peak_megabytes()


def least_costs(name, target):
    row = [name, target]
    for mixing in (False, True):
        seconds, found = timed(lambda mixing=mixing: least_use(load_instance(name, {"mixing": mixing}), target))
        row += [f"{found.least:g}" if found.status == "optimal" else found.status, f"{seconds:.1f}"]
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=5, help="instances of each family and size")
    parser.add_argument("--sizes", type=int, nargs="+", default=[15], help="their subsystems")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--only-scale", action="store_true", help="leave out the bundled instances")
    args = parser.parse_args()
    cases = [(label, size) for label in args.families for size in args.sizes]
    rows = [in_own_process(at_scale, *case, args.seed, args.count) for case in cases]
    header = ("family", "size", "closed", "median CPU s", "most CPU s", "worst gap", "peak MB")
    show("Ten types and four levels of demand, to 1e-6, within 60 s", header, rows)
    if not args.only_scale:
        rows = [least_costs(name, target) for name, targets in TARGETS.items() for target in targets]
        show("Least costs", ("instance", "target", "one type each", "s", "mixing", "s"), rows)
