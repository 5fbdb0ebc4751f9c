"""How a comparison's numbers are printed, alike in the terminal and on the page."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from arap_verify.checking.gap_split import choices_of
from arap_verify.comparing.results import BudgetResult, HeuristicResult
from arap_verify.errors import in_full
from arap_verify.problem.instance import Instance
from arap_verify.report.fitted_parts import counts_say_too_little, options_in_brief
from arap_verify.report.table import Table
from arap_verify.report.wording import rounded

STATISTICS = ("best", "worst", "median", "SD")
_WIDEST = 1e4  # a high end so far above the low one says nothing
LEAST_SHOWN = 1e-6  # the default proof's own gap
_NO_TIME_LEFT = "its time, which --confirm sets, was used up on higher budgets"


def availability(unavailability: float | None, result: BudgetResult) -> str | None:
    """Eight decimals as in the paper, more where the optimum's nines would use them up, and past twelve nines 1 − U."""
    if unavailability is None:
        return None
    if (nines := math.floor(-math.log10(result.yardstick.best or 1e-300))) > 12:
        return f"1 − {unavailability:.5e}"
    return f"{1 - Decimal(unavailability):.{max(8, nines + 5)}f}"


def percent(share: float | None) -> str | None:
    if share is None:
        return None
    return f"<{_digits(LEAST_SHOWN)}%" if 0 < share < LEAST_SHOWN else f"{_digits(share)}%"


def gap(unavailability: float | None, result: BudgetResult) -> str | None:
    """One figure where the optimum is proved, and else a bracket rounded outward."""
    if (bracket := result.yardstick.gap(unavailability)) is None:
        return None
    if not result.bracketed:
        return percent(bracket.low)
    if bracket.high is None or bracket.high > _WIDEST * max(1, bracket.low):
        return at_least(bracket.low)
    return f"{_low_digits(bracket.low)}–{_digits(bracket.high, ROUND_CEILING)}%"


def at_least(share: float) -> str:
    return f"≥{_low_digits(share)}%"


def statistics_cells(heuristic: HeuristicResult, result: BudgetResult) -> list[str | None]:
    """The columns of STATISTICS, which are those of the paper's Table 2."""
    best, worst, median, _, sd = heuristic.statistics
    return [*(availability(value, result) for value in (best, worst, median)), None if sd is None else f"{sd:.2e}"]


def budget_title(result: BudgetResult) -> str:
    over = result.optimum.instance.budget_resource(result.over)
    return "budget" if over == "cost" else f"{over} limit"


def gap_titles(instance: Instance) -> list[str]:
    """Where no rate is chosen a gap has no share due to rates, and a run can reach the optimum exactly."""
    last = ["at optimum"] if instance.is_discrete else [f"= {choices_of(instance)}", "+ rates"]
    return ["best gap", "median gap", "mean gap", *last]


def gap_cells(heuristic: HeuristicResult, result: BudgetResult) -> list[str | None]:
    """The columns of ``gap_titles``."""
    best, _, median, mean, _ = heuristic.statistics
    gaps = [gap(value, result) for value in (best, median, mean)]
    if not result.optimum.instance.is_discrete:
        return [*gaps, *map(percent, heuristic.mean_split or [None] * 2)]
    return [*gaps, None if result.bracketed else f"{heuristic.at_optimum}/{len(heuristic.runs)}"]


def optimum_label(result: BudgetResult) -> str:
    return {"optimal": "optimum", "feasible": "best known"}.get(result.optimum.status, result.optimum.status)


def _confirmation_cell(result: BudgetResult) -> str:
    if (second := result.confirmation) is None:  # there is no certified design to confirm
        return "not asked"
    if second.outcome == "open":
        return "no bound in time" if second.gap is None else f"still open by {second.gap:.1e}"
    return second.outcome


def _local_cells(result: BudgetResult) -> list[str | None]:
    """The local solver's availability and its gap."""
    if (local := result.local) is None or local.design is None:
        return [local.outcome if local else None, None]
    return [availability(local.unavailability, result), gap(local.unavailability, result)]


def optima_table(results: tuple[BudgetResult, ...]) -> Table:
    """A Pyomo solver has columns only if it ran."""
    instance = results[0].optimum.instance
    local_solver, global_solver = _local_solver(results), _global_solver(results)
    header = [budget_title(results[0]), "availability", "unavailability", "proved to", "status", "evidence", "solver"]
    if local_solver:
        header += [f"{local_solver} (local)", "its gap"]
    if global_solver:
        header.append(f"{global_solver} (second opinion)")
    if counts_say_too_little(instance):
        header.append("design")
    rows = []
    for result in results:
        optimum = result.optimum
        value = optimum.unavailability
        proved_to = None if optimum.gap is None else f"{rounded(optimum.gap, 2, ROUND_CEILING):.1e}"
        figures = [None if value is None else f"{value:.7e}", proved_to]
        row = [in_full(result.budget), availability(value, result), *figures]
        row += [optimum.status, optimum.evidence, optimum.solver]
        if local_solver:
            row += _local_cells(result)
        if global_solver:
            row.append(_confirmation_cell(result))
        if counts_say_too_little(instance):
            row.append(options_in_brief(optimum.design.options(instance), instance) if optimum.design else None)
        rows.append(row)
    return Table(header, rows, ">>>><<<>>" if local_solver else ">>>>")


def optima_key(results: tuple[BudgetResult, ...]) -> list[str]:
    """Sentences that say how to read the table of optima."""
    instance, sentences = results[0].optimum.instance, []
    if any(result.optimum.solver == "decomposition" for result in results):
        sentences.append("decomposition is arap-verify's own exact solver. A separate checker rechecks its proofs.")
    if global_solver := _global_solver(results):
        sentences.append(f"{global_solver} is an independent solver. The proofs stand without it.")
        asked = [result.confirmation for result in results if result.confirmation]
        if any(second.outcome == "open" and second.gap is not None for second in asked):
            sentences.append('"still open": how far below the optimum its bound ended, relatively.')
        reasons = (second.message or _NO_TIME_LEFT for second in asked if second.outcome == "not tried")
        sentences += [f'"not tried": {reason}.' for reason in dict.fromkeys(reasons)]
    if counts_say_too_little(instance):
        what = "the type of each part, numbered from 1" if instance.has_catalogue else "the count"
        spares = " Spares in standby follow a plus." if instance.allows_spares else ""
        sentences.append(f"A design gives {what}, subsystem by subsystem.{spares}")
    return sentences


def _local_solver(results: tuple[BudgetResult, ...]) -> str | None:
    return next((result.local.solver for result in results if result.local and result.local.was_run), None)


def _global_solver(results: tuple[BudgetResult, ...]) -> str | None:
    asked = (result.confirmation for result in results if result.confirmation)
    return next((second.solver for second in asked if second.outcome != "not tried"), None)


def _low_digits(share: float) -> str:
    return _digits(share if share >= LEAST_SHOWN else 0, ROUND_FLOOR)


def _digits(share: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """A share as a percentage of three digits."""
    value = Context(prec=3, rounding=rounding).multiply(Decimal(repr(share)), 100)
    return f"{value.normalize():{'e' if value >= 10**7 else ',f'}}"
