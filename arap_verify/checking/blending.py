"""The linear programme that steers the search of a box: each subsystem takes a blend of its corners. All in doubles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arap_verify.proof import Box

_MOST_PRICES = 40  # a guard against cycling in doubles; any price gives a true bound


class Corner(NamedTuple):
    """A corner of a piece of one subsystem's rates.

    Throughout the piece, the subsystem's chance of being down and its use are each at least the multilinear
    interpolation of these figures. So any sum of the two, with weights of 0 or more, is at least its least corner.
    """

    down: float
    use: float
    shares: tuple[float, ...]  # of the way along the logarithm of each free range
    piece: Box


class Blend(NamedTuple):
    """Two picks of a corner for each subsystem, one over the room and one within it, and the price between them."""

    price: float
    dear: list[Corner]
    cheap: list[Corner]
    dear_share: float

    def shares(self, k: int) -> list[float]:
        ends = zip(self.dear[k].shares, self.cheap[k].shares, strict=True)
        return [self.dear_share * dear + (1 - self.dear_share) * cheap for dear, cheap in ends]


def best_blend(weights: Sequence[float], corners: Sequence[Sequence[Corner]], room: float) -> Blend:
    """The least Σ weight × down within the room. Each price is where the lines of the last two picks cross."""

    def totals(picks: list[Corner]) -> tuple[float, float]:
        loss = sum([weight * corner.down for weight, corner in zip(weights, picks, strict=True)])
        return loss, sum([corner.use for corner in picks])

    def picks_at(price: float) -> list[Corner]:
        picks = []
        for weight, own in zip(weights, corners, strict=True):
            scores = [weight * corner.down + price * corner.use for corner in own]
            picks.append(own[scores.index(min(scores))])
        return picks

    dear = [min(own) for own in corners]
    cheap = [min(own, key=lambda corner: (corner.use, corner.down)) for own in corners]
    (dear_loss, dear_use), (cheap_loss, cheap_use) = totals(dear), totals(cheap)
    if not cheap_use <= room < dear_use:
        picks = dear if dear_use <= room else cheap
        return Blend(0.0, picks, picks, 0.0)
    for _ in range(_MOST_PRICES):
        price = max((cheap_loss - dear_loss) / (dear_use - cheap_use), 0.0)
        if (picks := picks_at(price)) in (dear, cheap):
            break
        loss, use = totals(picks)
        if use > room:
            dear, dear_loss, dear_use = picks, loss, use
        else:
            cheap, cheap_loss, cheap_use = picks, loss, use
    return Blend(price, dear, cheap, (room - cheap_use) / (dear_use - cheap_use))
