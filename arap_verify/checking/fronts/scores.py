"""How near a set of points comes to the proven front: the hypervolume ratio and IGD+, both by moocore."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from arap_verify.errors import in_full
from arap_verify.problem.arrays import Floats
from arap_verify.solvers.tradeoff.proven_front import Front

REFERENCE = 1.1  # each objective is scaled so that the proven front runs from 0 to 1
SAME_USE = 1e-12  # relatively: two sums of the same terms in doubles differ by less


@dataclass(frozen=True)
class Indicators:
    """Two scores of a set of points, with the use and U (or log U) as objectives.

    Attributes:
        span: "whole" for the whole proven front, or "own" for the part of it between the set's least and greatest use.
        scale: "linear" for U, or "log" for log U, on which each further nine counts alike.
        hypervolume_ratio: the space that the set dominates, over that which it and the proven front do together.
        igd_plus: the mean distance from a proven point to the region that the set dominates. None with no point.
    """

    span: str
    scale: str
    hypervolume_ratio: float
    igd_plus: float | None


class ScoredPoint(NamedTuple):
    use: float
    unavailability: float


class ScoredSurfacePoint(NamedTuple):
    use: float
    second_use: float
    unavailability: float


@dataclass(frozen=True)
class FrontScores:
    """A front's scores against the proven one. Only points that were judged and not refuted count.

    Attributes:
        proven: the front that they are measured against.
        points, left_out: the use and U of the points that count, and how many do not.
        indicators: the scores on each span and scale; none if no front was proved.
        hypervolume_ratio, igd_plus: those on the whole front and the linear scale, which papers usually report.
    """

    proven: Front = field(repr=False)
    points: tuple[ScoredPoint | ScoredSurfacePoint, ...] = field(repr=False)
    left_out: int
    indicators: tuple[Indicators, ...]

    @property
    def hypervolume_ratio(self) -> float | None:
        return self.indicators[0].hypervolume_ratio if self.indicators else None

    @property
    def igd_plus(self) -> float | None:
        return self.indicators[0].igd_plus if self.indicators else None

    def to_json(self) -> dict[str, Any]:
        proven = {key: getattr(self.proven, key) for key in ("status", "complete", "gap", "start", "evidence")}
        return {
            "hypervolume_ratio": self.hypervolume_ratio,
            "igd_plus": self.igd_plus,
            "points": len(self.points),
            "left_out": self.left_out,
            "indicators": [asdict(own) for own in self.indicators],
            "reference_point": self._corner,
            "proven": {**proven, "points": len(self.proven.points), "up_to": self._limit},
        }

    def sections(self) -> list[tuple[str, str, list[str], list[list[object]]]]:
        """For the reports: a title, a sentence, and a table's header and rows."""
        proven, header = self.proven, ["against", "objective", "hypervolume ratio", "IGD+"]
        if not self.indicators:
            return [("As a front", f"No front was proved to score it against: {proven.message}.", header, [])]
        how = "complete" if proven.complete else f"certified to {100 * (proven.gap or 0):.2g}%"
        begins = "the cheapest design" if proven.start is None else f"{proven.start:.6g}"
        ends = " and ".join(f"{name} {in_full(proven.instance.budget(name))}" for name in proven.traded)
        left_out = f", and {self.left_out:,} are left out as refuted or undecided" if self.left_out else ""
        sentence = (
            f"The proven front has {len(proven.points):,} points, from {begins} up to {ends}, "
            f"and is {how}. {len(self.points):,} points are scored against it{left_out}. "
            "The proven front itself has a ratio of 1 and an IGD+ of 0. Each objective is scaled so that it runs "
            f"from 0 to 1, and the reference point is {tuple(self._corner)}."
        )
        rows: list[list[object]] = [
            [
                "the whole front" if own.span == "whole" else f"its own range of {' and '.join(proven.traded)}",
                "U" if own.scale == "linear" else "log U",
                f"{own.hypervolume_ratio:.5f}",
                None if own.igd_plus is None else f"{own.igd_plus:.3g}",
            ]
            for own in self.indicators
        ]
        return [("As a front", sentence, header, rows)]

    @property
    def _limit(self) -> float:
        return self.proven.instance.budget(self.proven.traded[0])

    @property
    def _corner(self) -> list[float]:
        return [REFERENCE] * (1 + len(self.proven.traded))


def score_points(proven: Front, points: Sequence[ScoredPoint | ScoredSurfacePoint], left_out: int) -> FrontScores:
    if proven.gap is None:
        return FrontScores(proven, tuple(points), left_out, ())
    given = np.array(points, dtype=float).reshape(-1, 1 + len(proven.traded))
    spans = {"whole": proven.figures}
    if len(given) and len(own := _within_range(proven.figures, given)) > 1:
        spans["own"] = own
    indicators = [
        Indicators(span, scale, *_indicators(_on(scale, reference), _on(scale, given)))
        for span, reference in spans.items()
        for scale in ("linear", "log")
    ]
    return FrontScores(proven, tuple(points), left_out, tuple(indicators))


def _within_range(reference: Floats, given: Floats) -> Floats:
    """The proven points between the least and the greatest uses of the given ones."""
    uses, least, most = reference[:, :-1], given[:, :-1].min(axis=0), given[:, :-1].max(axis=0)
    if uses.shape[1] > 1:
        return np.asarray(reference[((uses >= least * (1 - SAME_USE)) & (uses <= most * (1 + SAME_USE))).all(axis=1)])
    # Over one resource, the point before the range is the best at its start.
    first, last = np.searchsorted(uses[:, 0], np.array([least[0], most[0]]) * (1 + SAME_USE), "right")
    return reference[max(first - 1, 0) : last]


def _on(scale: str, points: Floats) -> Floats:
    return points if scale == "linear" else np.column_stack([points[:, :-1], np.log(np.maximum(points[:, -1], 1e-300))])


def _indicators(reference: Floats, given: Floats) -> tuple[float, float | None]:
    import moocore

    if not len(given):
        return 0.0, None
    best, extent = reference.min(axis=0), np.ptp(reference, axis=0)
    extent = np.where(extent > 0, extent, np.where(best != 0, np.abs(best), 1))  # a front of one point has none
    reference, given, corner = (reference - best) / extent, (given - best) / extent, [REFERENCE] * len(best)
    # A point may lie between two of the proven ones, within their gap, so it is added to the whole.
    whole = moocore.hypervolume(np.vstack([reference, given]), ref=corner)
    return min(float(moocore.hypervolume(given, ref=corner) / whole), 1.0), float(moocore.igd_plus(given, reference))
