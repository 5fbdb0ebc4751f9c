"""How much of U comes from each subsystem's being down, and from its being up (Lemma 3)."""

from __future__ import annotations

from collections.abc import Sequence

from arap_verify.proof.diagram import ROOT, UP, Chance, Diagram


def shares_of(diagram: Diagram, down: Sequence[Chance]) -> tuple[Chance, list[Chance], list[Chance]]:
    """U, and for each subsystem the shares of U whose events say that it is down (α) and that it is up (β)."""
    chances = diagram.failure_chances(down)
    zero = chances[UP]
    reach, alpha, beta = [zero] * len(chances), [zero] * len(down), [zero] * len(down)
    reach[ROOT] = 1 / chances[ROOT]
    up = [1 - chance for chance in down]
    for i, remainder, if_up, if_down in diagram.questions:
        failing, working = reach[remainder] * down[i], reach[remainder] * up[i]
        reach[if_down] += failing
        reach[if_up] += working
        alpha[i] += failing * chances[if_down]
        beta[i] += working * chances[if_up]
    return chances[ROOT], alpha, beta
