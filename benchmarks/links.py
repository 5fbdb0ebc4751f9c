"""Where closing stops for networks whose links may be left out. Each size runs in a process of its own.

Nodes are scattered over a square. A link costs its length, and the longer it is the less reliable. In the kind
"equal" all links are alike, so that many designs tie. The budgets lie between the cheapest spanning tree and the cost
of every link. With --peer, U is also held against RePyability 0.15, which has networks of two terminals.
"""

import argparse
import itertools
import math
import random
import statistics
import time
from dataclasses import replace

from harness import in_own_process, peak_megabytes, show
from scipy.sparse.csgraph import minimum_spanning_tree

from arap_verify import Component, Instance, Subsystem, evaluate, solve

SIZES = {"complete": (7, 8, 9), "equal": (7, 8), "three-types": (6, 7), "sparse": (15, 20)}
SHARES = (0.1, 0.25, 0.5)  # of the way from the cheapest tree to every link
NEIGHBOURS = 3  # in a sparse network, each node may be linked to so many of the nearest


def network(kind, nodes, seed, share):
    stream = random.Random(f"{kind} {nodes} {seed}")
    places = [(stream.uniform(0, 60), stream.uniform(0, 60)) for _ in range(nodes)]
    lengths = [[10 if kind == "equal" else 5 + round(math.dist(a, b)) for b in places] for a in places]
    tree = minimum_spanning_tree(lengths)
    pairs = set(itertools.combinations(range(nodes), 2))
    if kind == "sparse":
        nearest = [sorted(set(range(nodes)) - {a}, key=lengths[a].__getitem__)[:NEIGHBOURS] for a in range(nodes)]
        wanted = [*((a, b) for a in range(nodes) for b in nearest[a]), *zip(*tree.nonzero(), strict=True)]
        pairs &= {tuple(sorted(pair)) for pair in wanted}
    links = []
    for a, b in sorted(pairs):
        down = 0.1 if kind == "equal" else stream.uniform(0.02, 0.06) + lengths[a][b] / 1500
        grades = [(1, 1), (0.6, 1.3), (0.3, 1.8)] if kind == "three-types" else [(1, 1)]
        types = [
            Component(reliability=round(1 - down * factor, 3), data={"cost": round(lengths[a][b] * price)})
            for factor, price in grades
        ]
        links.append(Subsystem(name=f"{a}-{b}", joins=(a, b), count=(0, 1), components=types))
    least, most = tree.sum(), sum(lengths[a][b] for a, b in pairs)
    limits = {"cost": round(least + share * (most - least))}
    return Instance(name=kind, limits=limits, subsystems=links, terminals="all", mixing=False)


def difference_from_peer(instance, design):
    """Relative, between the first node and the last."""
    from repyability import Network

    ends = instance.network.nodes[0], instance.network.nodes[-1]
    links = {
        link.name: (*link.joins, float(model.down(option)))
        for link, model, option in zip(instance.subsystems, instance.models, design.options(instance), strict=True)
    }
    ours = evaluate(replace(instance, terminals=ends), design).unavailability
    return abs(float(Network(links, *ends).ff()) / ours - 1)


def measure(kind, nodes, seeds, time_limit, peer):
    solutions, cpu = [], []
    for seed, share in itertools.product(seeds, SHARES):
        started = time.process_time()
        solutions.append(solve(network(kind, nodes, seed, share), time_limit=time_limit))
        cpu.append(time.process_time() - started)
    seconds, memory = [solution.seconds for solution in solutions], peak_megabytes()
    return (
        *(kind, nodes, max(solution.instance.size for solution in solutions)),
        f"{sum(solution.status == 'optimal' for solution in solutions)}/{len(solutions)}",
        *(f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}", f"{max(cpu):.1f}"),
        f"{max(1 if solution.gap is None else solution.gap for solution in solutions):.0e}",
        memory,
        f"{max(difference_from_peer(own.instance, own.design) for own in solutions):.0e}" if peer else None,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(SIZES))
    parser.add_argument("--sizes", type=int, nargs="+", help="numbers of nodes; default: a range for each kind")
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--count", type=int, default=1, help="networks of each size, each at three budgets")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--peer", action="store_true", help="needs the benchmark extra")
    args = parser.parse_args()
    options = range(args.seed, args.seed + args.count), args.time_limit, args.peer
    header = ("kind", "nodes", "links", "closed", "median s", "most s", "most CPU s", "worst gap", "peak MB", "peer")
    for kind in args.kinds:
        rows = [in_own_process(measure, kind, nodes, *options) for nodes in args.sizes or SIZES[kind]]
        show(f"All-terminal design to 1e-6, with the certificate checked, within {args.time_limit:g} s", header, rows)
