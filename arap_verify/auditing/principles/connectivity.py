"""A network against its definition: what spreads from one terminal along the links that are up reaches the others."""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Bools
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import Subsystem


def is_cut(instance: Instance, down: Bools) -> Bools:
    """From the links' states, of shape (links, states). It reads the instance as it was written."""
    links = [subsystem.joins or () for subsystem in instance.subsystems if isinstance(subsystem, Subsystem)]
    up = ~np.packbits(down, axis=1)
    reached = {node: np.zeros(up.shape[1], dtype=np.uint8) for link in links for node in link}
    terminals = list(reached if instance.terminals == "all" else instance.terminals or ())
    reached[terminals[0]][:] = 255
    is_spreading = True
    while is_spreading:
        is_spreading = False
        for k in (*range(len(links)), *reversed(range(len(links)))):
            one, other = (reached[node] for node in links[k])
            if (crossing := (one ^ other) & up[k]).any():
                one |= crossing
                other |= crossing
                is_spreading = True
    all_reached = np.bitwise_and.reduce([reached[node] for node in terminals])
    return np.unpackbits(~all_reached, count=down.shape[1]).astype(bool)


def some_trees(instance: Instance, number: int, rng: np.random.Generator) -> list[list[int]]:
    """Sets of links that span the network with none to spare, each from the links in a random order."""
    links = [subsystem.joins or () for subsystem in instance.subsystems if isinstance(subsystem, Subsystem)]
    trees = []
    for _ in range(number):
        group = {node: [node] for link in links for node in link}
        tree = []
        for k in rng.permutation(len(links)).tolist():
            smaller, larger = sorted((group[node] for node in links[k]), key=len)
            if smaller is not larger:
                tree.append(k)
                larger += smaller
                group |= dict.fromkeys(smaller, larger)
        trees.append(tree)
    return trees
