"""The record in which a check gives its answer."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class CertificateCheck:
    """The outcome of rechecking a certificate.

    Attributes:
        valid: whether the claim is proved. If not, ``reason`` says why, and nothing else is set.
        claim: "infeasible", or "bounded": the optimum lies from ``unavailability_bound`` to ``unavailability``.
            Of a target, "least" or "unreachable"; or "front".
        instance, limits, assumed: the name, the limits as written, and the assumed keys of the instance inside.
        gap: at least (U − bound)/U.
        leaves, floors: the size of the proof: its tree's leaves, and the bounds proved over ranges of rates.
        recalled: whether the instance's source says that data were recalled.
        over: the resource of a target or a front. A target sets its limit aside, and ``limits`` then lacks it.
        target, least, least_bound: the availability as written, what the design uses to reach it, and the amount
            below which nothing does. ``gap`` is then at least (least − least_bound)/least.
        points, complete, use_gap, start: a front's number of points, and its claims, as in ``Front``.
        resources: the two that a front is over, if it is over two. ``over`` then joins their names with a comma.
    """

    valid: bool
    reason: str = ""
    claim: Literal["bounded", "infeasible", "least", "unreachable", "front"] | None = None
    instance: str | None = None
    limits: dict[str, str] | None = None  # as written, since a double may not hold them
    assumed: list[str] | None = None
    unavailability: float | None = None
    unavailability_bound: float | None = None
    gap: float | None = None
    leaves: int = 0
    floors: int = 0
    recalled: bool = False
    over: str | None = None
    target: str | None = None
    least: float | None = None
    least_bound: float | None = None
    points: int | None = None
    complete: bool | None = None
    use_gap: float | None = None
    start: float | None = None
    resources: list[str] | None = None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
