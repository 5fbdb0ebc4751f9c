"""A proven front in words and as a short table."""

from __future__ import annotations

from arap_verify.errors import in_full
from arap_verify.problem.instance import Instance
from arap_verify.report.certificate import front_claim
from arap_verify.report.fitted_parts import options_in_brief
from arap_verify.report.solution import EVIDENCE, Facts, availability_text, facts_text, instance_facts
from arap_verify.report.table import Table
from arap_verify.report.terminal import table
from arap_verify.solvers.tradeoff.proven_front import Front, FrontPoint

_ROWS, _WIDEST_DESIGN = 25, 70


def front_text(front: Front, everything: bool = False) -> str:
    facts = [("proved", line) for line in proved(front)] + front_facts(front) + instance_facts(front.instance)
    text = facts_text(f"{front_title(front)}: {front.status}", facts)
    if not front.points:
        return text
    header, rows, alignment = point_rows(front, len(front.points) if everything else _ROWS)
    more = f"\n\nShown: {len(rows)} of {len(front.points):,} points. Use --all, --json or --out for the rest."
    return f"{text}\n\n{table(header, rows, alignment)}" + more * (len(rows) < len(front.points))


def front_title(front: Front) -> str:
    ranges = (f"{name} up to {in_full(front.instance.budget(name))}" for name in front.traded)
    return f"{front.instance.name}, front over {' and '.join(ranges)}"


def proved(front: Front) -> list[str]:
    if front.gap is None:
        return []
    return front_claim(" and ".join(front.traded), front.complete, front.gap, front.use_gap or 0, front.start)


def front_facts(front: Front) -> Facts:
    facts = [("points", f"{len(front.points):,}"), ("evidence", EVIDENCE[front.evidence])]
    facts.append(("time", f"{front.seconds:.2f} s"))
    if front.stopped:
        facts.append(("stopped by", front.stopped))
    if front.message:
        facts.append(("reason" if front.status == "infeasible" else "note", front.message))
    return facts


def point_rows(front: Front, most: int) -> Table:
    """At most ``most`` points, evenly spread, with both ends."""
    count, others = len(front.points), [name for name in front.instance.limits if name not in front.traded]
    chosen = range(count) if count <= most else [round(k * (count - 1) / (most - 1)) for k in range(most)]
    rows: list[list[object]] = []
    for point in (front.points[k] for k in chosen):
        amounts = [f"{amount:.8g}" for amount in front.amounts_of(point)]
        figures = [*amounts, availability_text(point.unavailability, 5), f"{point.unavailability:.5e}"]
        uses = [f"{point.evaluation.use[name]:.6g}" for name in others]
        rows.append([*figures, *uses, _parts(front.instance, point)])
    parts = "type of each part" if front.instance.has_catalogue else "counts"
    if front.instance.allows_spares:
        parts += " (spares after +)"
    header = [*front.traded, "availability", "unavailability", *others, parts]
    return Table(header, rows, ">" * len(front.traded) + "<<" + ">" * len(others))


def _parts(instance: Instance, point: FrontPoint) -> str:
    text = options_in_brief(point.design.options(instance), instance)
    return text if len(text) <= _WIDEST_DESIGN else text[: _WIDEST_DESIGN - 1] + "…"
