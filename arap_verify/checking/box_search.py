"""Whether a printed design's box holds rates that are within the limit and good enough. Use it inside ``precision()``.

The options are pinned, so a price on the rate resource separates the subsystems. Doubles look for the price and for
the rates. The bound at that price, and the figures of those rates, are then worked out in balls.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

from flint import arb, fmpq

from arap_verify.checking.blending import Blend, Corner, best_blend
from arap_verify.checking.designs.choices import NO_RATES, Choice
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.terms import Point
from arap_verify.checking.rounding import ULPS, float_above, float_below
from arap_verify.problem.arrays import Floats
from arap_verify.problem.options import Option
from arap_verify.proof import AXES, ROOT, Box, Diagram, RatedOption, RatedType, double_below

Ends = tuple[float, ...]  # the least λ, most λ, least μ and most μ of one subsystem
_ROUNDS = 12  # each about quarters the error; what is still open after them goes to the certifying solver
_TRIES_TO_FIT, _OVERSHOOT = 3, 1.2  # a little more than the excess comes off, so that the next try fits
_THINNEST = 1e-15  # a piece must have some width
_REMEMBERED = 256  # the rows of a table that crowd an optimum share their boxes


class BoxSearch:
    def __init__(self, evaluator: OptionEvaluator) -> None:
        self.evaluator = evaluator
        self._pieces = lru_cache(maxsize=2**10)(self._pieces_of)

    def bracket(self, options: Sequence[Option], rates: Floats, limit: fmpq, enough: float) -> tuple[float, float]:
        """No design of the box that is within ``limit`` has an unavailability below the first; one is at the second.

        ``rates`` has the rows least λ, most λ, least μ and most μ. The search ends once both are on one side of
        ``enough``.
        """
        choices, ends = self.evaluator.choices(options), [tuple(column) for column in rates.T.tolist()]
        rated = {i: self._pieces(i, options[i]) for i, choice in enumerate(choices) if choice.has_free_rate}
        corners = {i: list(pieces.around(ends[i])) for i, pieces in rated.items()}
        room = limit - self.evaluator.fixed_rate_use([choice for choice in choices if not choice.has_free_rate])
        lower, upper, least_dropped = 0.0, 1.0, 1.0  # the last is the least bound of any piece that was dropped
        for _ in range(_ROUNDS):
            if sum((min(corner.use for corner in own) for own in corners.values()), arb(0)) > room:
                return least_dropped, upper
            offset, weights = self._linear_bound(choices, {i: rated[i].downs(own) for i, own in corners.items()})
            programme = [float(weight) for weight in weights.values()], list(corners.values())
            blend = best_blend(*programme, float(room))
            scores = {i: _scores(own, weights[i], arb(blend.price)) for i, own in corners.items()}
            floor = offset - room * arb(blend.price) + sum(min(own.values()) for own in scores.values())
            lower = max(lower, min(float_below(floor), least_dropped))
            if lower > enough:
                break
            upper = min(upper, self._reached(choices, rated, ends, programme, blend, limit, float(room)))
            if upper <= enough:
                break
            # Drop each piece that can't hold a good enough design, and halve those that the blend picked.
            for k, (i, own) in enumerate(scores.items()):
                others = floor - min(own.values())
                floors = {piece: float_below(others + score) for piece, score in own.items()}
                dropped = {piece for piece, least in floors.items() if least > enough}
                least_dropped = min([least_dropped, *(floors[piece] for piece in dropped)])
                halved = {blend.dear[k].piece, blend.cheap[k].piece} - dropped
                corners[i] = [corner for corner in corners[i] if corner.piece not in dropped | halved]
                corners[i] += [corner for piece in sorted(halved) for corner in rated[i].halves(piece)]
            if not all(corners.values()):
                return least_dropped, upper
        return lower, upper

    def _linear_bound(
        self, choices: Sequence[Choice], ranges: dict[int, tuple[arb, arb]]
    ) -> tuple[arb, dict[int, arb]]:
        """U ≥ offset + Σ weight × q, over the subsystems whose chances q of being down lie in these ranges."""
        spans = [ranges.get(i) or (choice.at(NO_RATES)[0],) * 2 for i, choice in enumerate(choices)]
        least, most = ([span[end] for span in spans] for end in (0, 1))
        at_least, slopes = _slopes(self.evaluator.diagram, least, most)
        weights = {i: slopes[i].lower().max(0).lower() for i in ranges}
        return at_least - sum(weight * least[i] for i, weight in weights.items()), weights

    def _reached(
        self,
        choices: Sequence[Choice],
        rated: dict[int, _Pieces],
        ends: Sequence[Ends],
        programme: tuple[list[float], list[list[Corner]]],
        blend: Blend,
        limit: fmpq,
        room: float,
    ) -> float:
        """The unavailability of rates that are within the limit; 1 if none were found.

        The corners understate the use, so the first blend is mostly over the limit, and the next is given less room.
        """
        points: list[Point] = [NO_RATES] * len(choices)
        for tried in range(_TRIES_TO_FIT):
            blend = best_blend(*programme, room) if tried else blend
            for k, (i, pieces) in enumerate(rated.items()):
                points[i] = pieces.rates_at(blend.shares(k), ends[i])
            unavailability, use = self.evaluator.at_rates(choices, points)
            if use <= limit and unavailability.is_finite():
                return float_above(unavailability)
            room -= _OVERSHOOT * float(use - limit) + ULPS * float(limit)
        return 1.0

    def _pieces_of(self, i: int, option: Option) -> _Pieces:
        model = self.evaluator.model
        kind = RatedType(model.subsystems[i], option.fitted[0], model.scales, model.rate_resource)
        return _Pieces(kind, option)


class _Pieces:
    """Pieces of the rates of one option, with the checker's bounds on each (Lemmas M8 to M11)."""

    def __init__(self, kind: RatedType, option: Option) -> None:
        self._kind, self._group = kind, kind.subsystem.rules.group(option.total, option.spares)
        self._option = RatedOption(kind, self._group)
        self._places = [AXES.index(axis) for axis in kind.component.axes]
        self.around = lru_cache(_REMEMBERED)(self._around)
        self.halves = lru_cache(_REMEMBERED)(self._halves)
        self._down = lru_cache(_REMEMBERED)(self._down_at)

    def downs(self, corners: Sequence[Corner]) -> tuple[arb, arb]:
        """The least and the most chance of being down in these pieces. It rises with λ, and falls with μ."""
        sides = [(min(shares), max(shares)) for shares in zip(*(corner.shares for corner in corners), strict=True)]
        best = tuple(side[place] for side, place in zip(sides, self._places, strict=True))
        worst = tuple(side[1 - place] for side, place in zip(sides, self._places, strict=True))
        return self._down(best), self._down(worst)

    def rates_at(self, shares: Sequence[float], ends: Ends) -> Point:
        rates = list(NO_RATES)
        for place, log_rate in zip(self._places, self._kind.log_rates(shares), strict=True):
            rates[place] = min(max(math.exp(float(log_rate)), ends[2 * place]), ends[2 * place + 1])
        return rates[0], rates[1]

    def _around(self, ends: Ends) -> list[Corner]:
        piece = []
        for place, (start, width) in zip(self._places, self._kind.ranges, strict=True):
            low, high = ((arb(rate).log() - start) / width for rate in ends[2 * place : 2 * place + 2])
            low_share = min(max(float_below(low) - _THINNEST, 0.0), 1 - _THINNEST)
            piece.append((low_share, max(min(float_above(high) + _THINNEST, 1.0), _THINNEST)))
        return self._corners(tuple(piece))

    def _halves(self, piece: Box) -> list[Corner]:
        sides = []
        for low, high in piece:
            middle = (low + high) / 2
            sides.append([(low, middle), (middle, high)] if low < middle < high else [(low, high)])
        return [corner for part in product(*sides) for corner in self._corners(part)]

    def _corners(self, piece: Box) -> list[Corner]:
        """The enclosure bounds the logarithm of the chance, and exp lies above its tangent at the corners' mean."""
        enclosure = self._option.enclose(piece)
        centre = arb(sum(enclosure.log_downs) / len(enclosure.log_downs))
        downs = [double_below(centre.exp() * (1 + (log - centre))) for log in enclosure.log_downs]
        return [Corner(*own, piece) for own in zip(downs, enclosure.uses, product(*piece), strict=True)]

    def _down_at(self, shares: tuple[float, ...]) -> arb:
        return arb(sum(self._kind.subsystem.down_terms(self._kind.life(shares), self._group)))


def _scores(corners: Sequence[Corner], weight: arb, price: arb) -> dict[Box, arb]:
    """For each piece, a lower bound on weight × down + price × use throughout it."""
    scores: dict[Box, arb] = {}
    for down, use, _, piece in corners:
        score = (weight * down + price * use).lower()
        scores[piece] = min(score, scores.get(piece, score))
    return scores


def _slopes(diagram: Diagram, least: list[arb], most: list[arb]) -> tuple[arb, list[arb]]:
    """U at ``least``, and slopes with U(q) ≥ U(least) + Σ slope × (q − least) for all chances q from least to most.

    Raise the chances from ``least`` to q one question of the diagram at a time, from the root down. Each adds
    (the chance of reaching it, at q) × (the rise in q) × (U if down − U if up, at ``least``), and no factor is below 0.
    The first is at least what the ends of the ranges make it.
    """
    chances = diagram.failure_chances(least)
    reach, slopes = [arb(0)] * len(chances), [arb(0)] * len(least)
    reach[ROOT] = arb(1)
    for i, remainder, if_up, if_down in diagram.questions:
        slopes[i] += reach[remainder] * (chances[if_down] - chances[if_up])
        reach[if_up] += reach[remainder] * (1 - most[i])
        reach[if_down] += reach[remainder] * least[i]
    return chances[ROOT], slopes
