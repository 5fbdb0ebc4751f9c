"""The two tails of a Poisson distribution. Arb's incomplete gamma function can take minutes where the mean is large."""

from __future__ import annotations

from flint import arb, ctx

from arap_verify.proof.effort import Effort


def poisson_tails(mean: arb, events: int, effort: Effort) -> tuple[arb, arb]:
    """The chances of fewer than ``events`` events, and of at least so many.

    The tail that lies away from the mean is summed outward. Its terms fall by ever smaller ratios, so what is left out
    is at most a geometric series.
    """
    upward = mean.mid() < events
    j = events if upward else events - 1
    term, tail = mean**j * (-mean).exp() / arb.fac_ui(j), arb(0)
    negligible = term * arb(2) ** -ctx.prec
    while True:
        effort.spend(ctx.prec / 128)
        ratio = mean / (j + 1) if upward else j / mean
        if not term > negligible:
            tail += arb(0).union(term / (1 - ratio))
            return (1 - tail, tail) if upward else (tail, 1 - tail)
        tail, term, j = tail + term, term * ratio, j + 1 if upward else j - 1
