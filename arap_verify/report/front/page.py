"""A proven front as a self-contained page."""

from __future__ import annotations

import hashlib
from functools import partial
from typing import Any

from arap_verify.report.front.plot import draw_front
from arap_verify.report.front.text import front_facts, front_title, point_rows, proved
from arap_verify.report.plots import svg
from arap_verify.report.solution import availability_text
from arap_verify.solvers.tradeoff.proven_front import Front

_CAPTIONS = {
    1: "Lower is better. Each point is a design that meets every limit.",
    2: "Left: the least unavailability within each pair of budgets. White dots are the front's designs, and where "
    "there is no colour no design fits. Right: the same figures, at a few limits on the second resource.",
}


def front_context(front: Front, most_rows: int = 300) -> dict[str, Any]:
    sentences = proved(front) or [front.message]
    figures = []
    if front.points:
        *amounts, downs = front.figures.T.tolist()
        availabilities = (availability_text(down, 3) for down in (max(downs), min(downs)))
        figures = [
            ("points", f"{len(front.points):,}"),
            *((name, f"{min(uses):.6g} to {max(uses):.6g}") for name, uses in zip(front.traded, amounts, strict=True)),
            ("availability", " to ".join(availabilities)),
        ]
    return {
        "result": front,
        "instance": front.instance,
        "title": front_title(front),
        "meaning": " ".join(f"{sentence[:1].upper()}{sentence[1:]}." for sentence in sentences),
        "tone": {"complete": "good", "certified": "good", "infeasible": "bad"}.get(front.status, "warn"),
        "figures": figures,
        "plot": svg(partial(draw_front, front=front), front_title(front)) if front.points else None,
        "caption": _CAPTIONS[len(front.traded)],
        "sample": point_rows(front, most_rows),
        "facts": front_facts(front),
        "digest": front.certificate and hashlib.sha256(front.certificate.encode()).hexdigest(),
    }
