"""One solve, as terminal text."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from arap_verify.errors import in_full
from arap_verify.escape import plain
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import figures_of
from arap_verify.problem.instance import Instance
from arap_verify.report.design.demand import installed, level_rows
from arap_verify.report.table import Table
from arap_verify.report.terminal import table
from arap_verify.report.wording import assumed_values, labelled_notes, rounded
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.least_use import LeastUse

EVIDENCE = {"certificate": "certificate, rechecked in ball arithmetic", "solver": "the solver's word", "none": "none"}
Facts = list[tuple[str, str]]
_MOST_NINES = 17  # past which a double could not tell the availability from 1


def solution_text(result: Solution | LeastUse, over: str | None = None) -> str:
    instance, facts = result.instance, result_facts(result)
    for name, used in result.evaluation.use.items() if result.evaluation else ():
        if isinstance(result, Solution) or name != result.over:
            facts.append((name, f"{used:.10g} of {in_full(instance.limits[name])}"))
    text = facts_text(f"{question(result, over)}: {result.status}", facts + instance_facts(instance))
    return text if result.design is None else f"{text}\n\n{_design_text(instance, result.design)}"


def question(result: Solution | LeastUse, over: str | None = None) -> str:
    instance = result.instance
    if isinstance(result, LeastUse):
        return f"{instance.name}, least {result.over} for an availability of {in_full(result.target)}"
    name = instance.budget_resource(over)
    return f"{instance.name} at {'budget' if name == 'cost' else name} {in_full(instance.limits[name])}"


def result_facts(result: Solution | LeastUse) -> Facts:
    """The figures that answer the question, and the evidence for them."""
    facts, gap = [], "" if result.gap is None else f"  (gap {rounded(result.gap, 2, ROUND_CEILING):.2g})"
    missed = isinstance(result, LeastUse) and not result.reached
    if isinstance(result, LeastUse) and result.least is not None:
        facts.append((f"least {result.over}", f"{result.least:.10g}"))
        if result.least_bound is not None:
            facts.append(("lower bound", f"{rounded(result.least_bound, 10, ROUND_FLOOR):.10g}{gap}"))
    if result.unavailability is not None:
        best = "  (the best that can be reached)" if result.status == "unreachable" else "  (the best found)"
        facts.append(("availability", availability_text(result.unavailability) + best * missed))
        facts.append(("unavailability", f"{result.unavailability:.9e}"))
    if result.unavailability_bound is not None:
        facts.append(("lower bound", f"{rounded(result.unavailability_bound, 10, ROUND_FLOOR):.9e}{gap}"))
    if missed and isinstance(result, LeastUse) and result.evaluation:
        facts.append((result.over, f"{result.evaluation.use[result.over]:.10g}"))
    solver = result.solver if isinstance(result, Solution) else "decomposition"
    facts += [("evidence", EVIDENCE[result.evidence]), ("solver", f"{solver}, {result.seconds:.2f} s")]
    if result.unavailability == 1:
        facts.append(("warning", "this design is never up, or as good as never; it may lack parts that it needs"))
    if result.stopped:
        facts.append(("stopped by", result.stopped))
    if result.message:
        facts.append(("reason" if result.status in ("infeasible", "unreachable") else "note", result.message))
    return facts


def instance_facts(instance: Instance) -> Facts:
    """What must be said with every result."""
    assumed = [("assumed", assumed_values(instance))] if instance.assumed else []
    return assumed + labelled_notes(instance)


def facts_text(title: str, facts: Facts) -> str:
    return "\n".join([plain(title), *(f"  {plain(key):<15} {plain(value)}" for key, value in facts)])


def availability_text(unavailability: float, digits: int = 9) -> str:
    """With ``digits`` after the leading nines."""
    nines = min(_MOST_NINES, max(0, math.floor(-math.log10(unavailability)))) if unavailability else _MOST_NINES
    return f"{1 - Decimal(unavailability):.{nines + digits}f}"


def _design_text(instance: Instance, design: Design) -> str:
    levels = level_rows(instance, design)
    return table(*design_rows(instance, design)) + (f"\n\n{table(*levels)}" if levels else "")


def design_rows(instance: Instance, design: Design) -> Table:
    """A row for each subsystem. Columns that say nothing about this instance are left out."""
    rows: list[dict[str, object]] = []
    down = figures_of(instance, design).down.tolist()
    as_in_the_paper = instance.format == 1  # which always prints the rates, and no chance of being down
    has_catalogue, has_votes = instance.has_catalogue, any(model.rules.needed > 1 for model in instance.models)
    rates = zip(design.failure_rates, design.repair_rates, down, strict=True)
    for model, option, (failure, repair, chance) in zip(instance.models, design.options(instance), rates, strict=True):
        part = model.types[option.first_type]
        parts = " + ".join(f"{option.components[j]} × {model.types[j].name}" for j in option.fitted)
        shows_reliability = failure is not None and not part.repairable
        rows.append(
            {
                "subsystem": model.name,
                "joins": " – ".join(instance.network.ends(len(rows))) if instance.network else None,
                "count": option.total,
                "parts": (parts or "left out") if has_catalogue else None,
                "needed": model.rules.needed if has_votes else None,
                "capacity": installed(model, option),
                "in standby": option.spares if model.rules.allows_spares else None,
                "failure rate": failure and f"{failure:.8g}",
                "reliability": f"{part.life(failure).up:.8f}" if shows_reliability else None,
                "repair rate": repair and f"{repair:.8g}",
                "down": None if as_in_the_paper else f"{chance:.3e}",
            }
        )
    always = ("failure rate", "reliability", "repair rate") if as_in_the_paper else ()
    headings = [key for key in rows[0] if key in always or any(row[key] is not None for row in rows)]
    alignment = "".join(">" if key in ("count", "needed", "capacity", "in standby") else "<" for key in headings)
    return Table(headings, [[row[key] for key in headings] for row in rows], alignment)
