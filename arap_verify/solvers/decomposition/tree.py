"""The search tree. Its leaves bound the optimum at every moment, so the search can be stopped anywhere."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from arap_verify.solvers.decomposition.cuts import Multipliers
from arap_verify.solvers.decomposition.domain import Domain, Split, TallySplit


class DualBound(NamedTuple):
    """A bound over a node's domain. With no multipliers, the domain holds no feasible design."""

    bound: float
    multipliers: Multipliers | None


EMPTY = DualBound(math.inf, None)


class Fixing(NamedTuple):
    """Close a subsystem's counts above ``at`` (or else those up to it) with a bound of their own."""

    subsystem: int
    at: int
    above: bool
    dual: DualBound


Entry = Split | Multipliers | None  # a split, a leaf with its multipliers, or an empty leaf


class Core(NamedTuple):
    """A whole closed subtree, as a list in preorder. Its leaves lean on the cuts of ``leaning``, over those domains."""

    bound: float
    entries: list[Entry]
    leaning: list[tuple[Multipliers, Domain]]


@dataclass(slots=True)
class Node:
    """It has at most one of ``branch``, ``fixed`` and ``core``.

    Each field is replaced in one assignment, so Ctrl-C can't leave a node half changed.
    """

    dual: DualBound
    branch: tuple[Split | TallySplit, Node, Node] | None = None
    fixed: tuple[list[Fixing], Node] | None = None  # fixings that share their multipliers, and what they leave
    core: Core | None = None

    def split(self, split: Split | TallySplit) -> tuple[Node, Node]:
        self.branch = (split, Node(self.dual), Node(self.dual))
        return self.branch[1:]

    def bound(self) -> float:
        """The bound over the whole tree below this node."""
        least, waiting = math.inf, [(self, -math.inf)]
        while waiting:
            node, inherited = waiting.pop()
            bound = max(inherited, node.dual.bound)
            if node.fixed:
                least = min(least, max(bound, min(fixing.dual.bound for fixing in node.fixed[0])))
                waiting.append((node.fixed[1], bound))
            elif node.branch is None:
                least = min(least, max(bound, node.core.bound) if node.core else bound)
            else:
                waiting += [(child, bound) for child in node.branch[1:]]
        return least


def apply_fixings(node: Node, domain: Domain, fixings: Iterable[Fixing]) -> tuple[Node, Domain]:
    """Hang the fixings below ``node``, and return the node and the domain that are left open."""
    low, high, kept = domain.low.copy(), domain.high.copy(), []
    for fixing in fixings:
        subsystem, at, above, _ = fixing
        if low[subsystem] <= at < high[subsystem]:
            kept.append(fixing)
            (high if above else low)[subsystem] = at + (not above)
    if not kept:
        return node, domain
    node.fixed = (kept, Node(node.dual))
    return node.fixed[1], replace(domain, low=low, high=high)


def after_fixings(domain: Domain, fixings: Iterable[Fixing]) -> Domain:
    return apply_fixings(Node(EMPTY), domain, fixings)[1]
