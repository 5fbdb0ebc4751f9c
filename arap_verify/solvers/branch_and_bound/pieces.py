"""Draw ever closer lines under an option's curve of least use against v = log q. The checker confirms each at once."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.proof import LOG_BITS, Curve, Item, Piece
from arap_verify.solvers.branch_and_bound.columns import UNKNOWN_ERROR
from arap_verify.solvers.branch_and_bound.efficient_rates import LEAST_LOG_DOWN, EfficientRates, Samples

_PARTS = 4  # into which a piece is refined
_NARROWEST = 1e-9  # a span of v that is not refined further
_TRIAL_BOXES = 3_000  # that the checker may try on a piece; one that needs more is lowered instead
_ROUNDING, _ROUNDING_UNITS = 3e-14, 4  # a line is lowered by this share of its use, and by these units
_CAUTION = 0.85  # the share of the sampled use that is claimed where the curve is too steep to follow
# Room is left under a line so that the checker needs few boxes to confirm it. More makes a quicker check, and a weaker
# bound. Both figures are choices.
_ROOM_FOR_BEND = 0.8  # times how far the curve strays from its chord
_ROOM_FOR_FALL = 30  # divides the line's fall, squared, over its height


class Drawn(NamedTuple):
    """A piece, and how far above it the curve may be, in units. It was drawn on ``samples[first : last + 1]``."""

    piece: Piece
    error: float
    samples: Samples | None = None
    first: int = 0
    last: int = 0


class Outline:
    """All that is known of one option with free rates."""

    def __init__(self, curve: Curve, rates: EfficientRates, scale: float, is_one_of_many: bool) -> None:
        """Among hundreds of options most are soon dropped, so at first each only loses what is too dear."""
        self.curve, self.rates, self.scale, self.is_one_of_many = curve, rates, scale, is_one_of_many
        self._more: list[Samples] = []
        self._front: Samples | None = None

    @cached_property
    def _whole_range(self) -> Samples:
        return self.rates.whole_range()

    def whole(self, item: Item) -> Drawn:
        use = 0 if self.curve.model.rate_resource is None else item.use[self.curve.model.rate_resource]
        return Drawn(Piece(*item.span, use, use), 0.0 if self.rates.formula is None else UNKNOWN_ERROR)

    def front(self) -> Samples:
        """Every real point seen so far that no other beats, so that use falls as v rises."""
        if self._front is None:
            log_down, use, shares, positions = map(np.hstack, zip(self._whole_range, *self._more, strict=True))
            order = np.lexsort((use, log_down))
            least = np.minimum.accumulate(use[order])
            kept = order[np.append(True, least[1:] < least[:-1] * (1 - 1e-15))]
            self._front = Samples(log_down[kept], use[kept], shares[:, kept], positions[kept])
        return self._front

    def refined(self, drawn: Drawn) -> list[Drawn]:
        """Pieces that cover the same span more closely; none if it can't be improved."""
        parent, _, samples, first, last = drawn
        is_whole, leaves_out_start = samples is None, False
        if samples is None:
            samples = self._whole_range
            first, last = self._first_of_interest(samples), len(samples.use) - 1
            leaves_out_start = first > 0
            if leaves_out_start and self.is_one_of_many:  # that cut must be close to the limit
                samples = self._more_samples(samples, first, last)
                first, last = self._first_of_interest(samples), len(samples.use) - 1
        elif last - first < 4 * _PARTS:
            if samples.log_down[last] - samples.log_down[first] < _NARROWEST:
                return []
            samples = self._more_samples(samples, first, last)
            first, last = 0, len(samples.use) - 1
        if first >= last:
            return []
        front = self.front()
        before = front.use[np.maximum(np.searchsorted(front.log_down, samples.log_down, "right") - 1, 0)]
        least = np.minimum(before, samples.use) * self.scale
        steps = [math.floor(math.ldexp(v, LOG_BITS)) for v in samples.log_down]
        if not leaves_out_start:
            steps[first] = parent.first
        if not is_whole:
            steps[last] = parent.last
        is_only_trimmed = is_whole and self.is_one_of_many
        knots, wanted = [first], np.linspace(first, last, 2 if is_only_trimmed else _PARTS + 1).round().astype(int)
        for k in wanted[1:].tolist():
            if steps[knots[-1]] < steps[k] and (k == last or steps[k] < steps[last]):
                knots.append(k)
        if len(knots) < (2 if is_whole else 3):
            return []
        parts = []
        for a, b in pairwise(knots):
            if is_only_trimmed:
                piece, error = parent._replace(first=steps[a], last=steps[b]), float(least[a]) - parent.last_use
            else:
                piece, error = self._line(steps[a], steps[b], samples.log_down[a : b + 1], least[a : b + 1], parent)
            parts.append(Drawn(piece, error, samples, a, b))
        # What lies beyond the samples, at either end of the whole range, gets a level piece that is never refined.
        if parent.first < steps[first]:
            parts.insert(0, self._level(parent.first, steps[first], _CAUTION * least[first], parent))
        if steps[knots[-1]] < parent.last:
            parts.append(self._level(steps[knots[-1]], parent.last, least[last], parent))
        return parts

    def _more_samples(self, samples: Samples, first: int, last: int) -> Samples:
        self._more.append(self.rates.between(samples, first, last))
        self._front = None
        return self._more[-1]

    def _first_of_interest(self, samples: Samples) -> int:
        """Before this sample, the chance underflows or the use is well over the limit."""
        model = self.curve.model
        limit = model.capacities[model.rate_resource or 0]
        too_dear = np.minimum.accumulate(samples.use) * self.scale * _CAUTION > limit
        last_too_dear = min(int(too_dear.sum()) - 1, len(too_dear) - 9)  # nine samples are always left to draw on
        return max(int(np.searchsorted(samples.log_down, LEAST_LOG_DOWN)), last_too_dear)

    def _level(self, first: int, last: int, use: float, parent: Piece) -> Drawn:
        return Drawn(self._lowered(Piece(first, last, int(use), int(use)), 0.0, use, parent), 0.0)

    def _line(self, first: int, last: int, log_down: Floats, use: Floats, parent: Piece) -> tuple[Piece, float]:
        """The chord, lowered to clear the curve with room for the checker's own error."""
        use = np.minimum(use, 1e190)
        left = (log_down[-1] - log_down) / max(log_down[-1] - log_down[0], 1e-300)  # from 1 down to 0
        start, end = float(use[0]), float(use[-1])
        above_chord = use - (end + (start - end) * left)
        most_below, most_above = max(-float(above_chord.min()), 0.0), max(float(above_chord.max()), 0.0)
        for_bend = max(most_below, most_above) * _ROOM_FOR_BEND
        for_fall = (start - end) ** 2 / (_ROOM_FOR_FALL * start + 1)
        room = for_bend + for_fall
        if most_below + room > end / 4:  # far from straight: keep the cheap end near the truth, and flatten the line
            fall = float(np.min((use[left > 0] - end) / left[left > 0], initial=start - end))
            start, end, room = _CAUTION * (end + fall), _CAUTION * end, 0.0
        else:
            start, end = start - most_below, end - most_below
        piece = self._lowered(Piece(first, last, int(start), int(end)), room, start, parent)
        return piece, float((use - (piece.last_use + (piece.first_use - piece.last_use) * left)).max())

    def _lowered(self, piece: Piece, room: float, height: float, parent: Piece) -> Piece:
        """The piece, lowered until it is shown to hold; at worst, the part of its parent over the same span."""
        room = room + height * _ROUNDING + _ROUNDING_UNITS
        fall, run = parent.first_use - parent.last_use, parent.last - parent.first
        inherited = [parent.last_use + fall * (parent.last - end) // run for end in piece[:2]]
        for _ in range(16):
            trial = Piece(piece.first, piece.last, piece.first_use - int(room), piece.last_use - int(room))
            if trial.first_use <= inherited[0] and trial.last_use <= inherited[1]:
                break
            if self.curve.holds(trial, _TRIAL_BOXES, by_edges=True):
                return trial
            room = max(8 * room, (piece.first_use - piece.last_use) / 1e4)
        return Piece(piece.first, piece.last, *inherited)
