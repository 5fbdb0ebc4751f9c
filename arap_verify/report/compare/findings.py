"""What a comparison shows, and what a reader must be told beside its tables, in sentences."""

from __future__ import annotations

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from arap_verify.checking.gap_split import choices_of
from arap_verify.comparing.results import TIGHT_GAP, BudgetResult, Comparison, HeuristicResult
from arap_verify.errors import in_full, listed
from arap_verify.problem.instance import Instance
from arap_verify.report.compare.formatting import LEAST_SHOWN, at_least, budget_title, percent
from arap_verify.report.wording import counted, note_sentences
from arap_verify.solvers.api import DEFAULT_PYOMO_GAP

_AtBudgets = list[tuple[BudgetResult, HeuristicResult]]  # one heuristic at each budget
_EVIDENCE = {"certificate": "by a certificate rechecked in ball arithmetic", "solver": "on the solver's word"}
_WHY_THE_GA_TRAILS = (  # measured by benchmarks/ranking.py
    "What experiments on that example show: the GA's crossover only swaps whole subsystems, so new values come only "
    "from mutation, a blind redraw that is seldom kept. A smaller penalty or mutation in small steps, both of which "
    "the paper leaves open, narrows the GA's gap; docs/paper.md has the figures."
)


def headlines(comparison: Comparison) -> Iterator[str]:
    """The optima, what the Pyomo solvers made of them, one line for each heuristic, and the paper's ranking."""
    results = comparison.budgets
    for evidence, how in _EVIDENCE.items():
        if proved := [r for r in results if r.optimum.status == "optimal" and r.optimum.evidence == evidence]:
            target = max(r.optimum.target_gap for r in proved)
            yield f"The optimum is proved to a relative gap of {target:g} at {_at(proved, results)}, {how}."
    yield from _local_solver(results)
    yield from _confirmations(results)
    for name, at_budgets in _by_heuristic(comparison).items():
        yield from _heuristic(name, at_budgets, comparison.instance)
    yield from _ranking(comparison)


def _heuristic(name: str, at_budgets: _AtBudgets, instance: Instance) -> Iterator[str]:
    runs = [each for _, heuristic in at_budgets for each in heuristic.found]
    if not (gaps := [each.gap.low for each in runs if each.gap]):
        return
    is_bracketed = any(result.bracketed for result, heuristic in at_budgets if heuristic.found)
    shown = at_least if is_bracketed else percent
    line = f"{name}: median gap {shown(statistics.median(gaps))} over {counted(len(gaps), 'run')}"
    if len(gaps) > 1:
        line += f", best {shown(min(gaps))}"
    if instance.is_discrete:
        if not is_bracketed:
            line += f"; {sum(heuristic.at_optimum for _, heuristic in at_budgets):,} reached the optimum"
    elif statistics.fmean(gaps) > TIGHT_GAP:  # the split of a smaller one is lost in the proofs' own gaps
        share = sum(each.split.counts for each in runs if each.split) / sum(gaps)
        line += f"; wrong {choices_of(instance)} cause {share:.0%} of the mean gap and wrong rates {1 - share:.0%}"
    yield f"{line}; {statistics.fmean(each.run.evaluations for each in runs):,.0f} evaluations a run."


def _local_solver(results: Sequence[BudgetResult]) -> Iterator[str]:
    gaps = [(r, gap.low) for r in results if r.local and (gap := r.yardstick.gap(r.local.unavailability))]
    if not gaps:
        return
    parts = []
    if near := [result for result, gap in gaps if gap <= DEFAULT_PYOMO_GAP]:
        target = "best known design" if any(result.bracketed for result in near) else "optimum"
        parts.append(f"comes within {DEFAULT_PYOMO_GAP:g} of the {target} at {_at(near, results)}")
    if short := [result for result, gap in gaps if gap > DEFAULT_PYOMO_GAP]:
        parts.append(f"falls short at {_at(short, results)}")
    yield f"Bonmin, a local solver, on the Pyomo model from a greedy start, {', and '.join(parts)}. It proves no bound."


def _confirmations(results: Sequence[BudgetResult]) -> Iterator[str]:
    if not (asked := [r.confirmation for r in results if r.confirmation]):
        return
    subject, seconds = f"{asked[0].solver.upper()}, on the Pyomo model,", sum(each.seconds for each in asked)
    confirmed = [r for r in results if r.confirmation and r.confirmation.outcome == "confirmed"]
    outcomes = {each.outcome for each in asked}
    longer = "; --confirm gives it longer" if outcomes & {"open", "not tried"} else ""
    if confirmed:
        where = _at(confirmed, results)
        yield f"{subject} confirms the optimum to {DEFAULT_PYOMO_GAP:g} at {where}, in {seconds:.1f} s{longer}."
    elif "open" in outcomes:
        yield f"{subject} closed no budget in {seconds:.1f} s{longer}."
    elif outcomes == {"not tried"}:  # then the table has no column for it
        why = asked[0].message or "the instance is too large for the time that --confirm allows"
        yield f"{subject} was not tried: {why}."


def _ranking(comparison: Comparison) -> Iterator[str]:
    """Said only of one GA beside one IPSO. Table 2 of the paper gives its GA the better median at all 8 budgets."""
    gas, swarms = (_named_with(setting, comparison) for setting in ("tournament_size", "own_reach"))
    if len(gas) != 1 or len(swarms) != 1:
        return
    runs, ga_ahead, ipso_ahead = _by_heuristic(comparison), [], []
    for (result, ga), (_, ipso) in zip(runs[gas[0]], runs[swarms[0]], strict=True):
        ga_median, ipso_median = _median_of_all(ga), _median_of_all(ipso)
        if ga_median < ipso_median * (1 - LEAST_SHOWN):
            ga_ahead.append(result)
        elif ipso_median < ga_median * (1 - LEAST_SHOWN):
            ipso_ahead.append(result)
    leads = [
        f"{name} has the better median at {_at(ahead, comparison.budgets)}"
        for name, ahead in ((swarms[0], ipso_ahead), (gas[0], ga_ahead))
        if ahead
    ]
    if ipso_ahead:
        yield (
            f"Ranking: {', and '.join(leads)}. That differs from Zoulfaghari et al. (2015), whose GA led at every "
            "budget of their example."
        )
        yield _WHY_THE_GA_TRAILS
    elif ga_ahead:
        yield f"Ranking: {leads[0]}. The GA led in Zoulfaghari et al. (2015) too."


def _median_of_all(heuristic: HeuristicResult) -> float:
    """A median of only the runs that found a design would flatter a heuristic that often finds none."""
    found = [each.run.unavailability for each in heuristic.runs]
    return statistics.median(math.inf if value is None else value for value in found)


def warnings(comparison: Comparison) -> Iterator[str]:
    """The instance's notes, budgets with no proven optimum, and runs with no design."""
    yield from note_sentences(comparison.instance)
    if absent := [r.local for r in comparison.budgets if r.local and r.local.outcome == "not installed"]:
        yield f"There is no local solver's answer, since {absent[0].message}"
    grouped: dict[str, list[BudgetResult]] = defaultdict(list)
    for result in comparison.budgets:
        for warning in _budget_warnings(result):
            grouped[warning].append(result)
    for warning, results in grouped.items():
        yield f"At {_at(results, ())}: {warning}."
    for name, own in _by_heuristic(comparison).items():
        runs = [each.run for result, heuristic in own if not result.optimum.infeasible for each in heuristic.runs]
        errors = Counter(run.error for run in runs if run.error)
        if errors:
            error = errors.most_common(1)[0][0]
            first = next(run.seed for run in runs if run.error == error)
            yield f"{name} failed in {errors.total()} of {counted(len(runs), 'run')}, as with seed {first}: {error}"
        if empty := sum(run.design is None and not run.error for run in runs):
            yield f"{name} found no feasible design in {empty} of {counted(len(runs), 'run')}."


def caveats(comparison: Comparison) -> Iterator[str]:
    """Whose designs and whose code these are, which a reader of the gaps must know."""
    if all(result.optimum.infeasible for result in comparison.budgets):
        return
    if adopted := [result for result in comparison.budgets if result.adopted_from]:
        where = _at(adopted, comparison.budgets)
        yield f"At {where}, a run or Bonmin led to a better design than the solver's, which is shown in its place."
    if _named_with("tournament_size", comparison):
        yield "The paper leaves the GA's tournament size and penalty open, and its gaps depend on them."
    if choices_of(comparison.instance) == "parts" and _named_with("penalty", comparison):
        yield "The paper has no choice of parts, so how the GA and IPSO encode one is our own design."
    if _named_with("own_reach", comparison):
        yield "IPSO is a reconstruction, and may differ from its authors' code."


def _budget_warnings(result: BudgetResult) -> Iterator[str]:
    optimum = result.optimum
    reasons = [f"stopped by the {optimum.stopped}" if optimum.stopped else "", optimum.message]
    why = f" ({'; '.join(filter(None, reasons))})" if any(reasons) else ""
    if optimum.infeasible:
        over = optimum.instance.budget_resource(result.over)
        least = optimum.message.replace(f"{over} limit of {in_full(result.budget)} ", f"{over} limit ")
        yield f"no design is feasible; {least or f'so says {optimum.solver}'}"
    elif optimum.design is None:
        yield f"neither {optimum.solver} nor any run found a design{why}"
    elif not optimum.unavailability_bound:
        yield f"{optimum.solver} gave no bound{why}, so a gap is known only from below"
    elif optimum.status != "optimal":
        yield f"the optimum is only bracketed{why}, and so is each gap"
    if result.unproven_splits:
        word = choices_of(optimum.instance)
        yield f"the best rates for some runs' {word} were not proved, so the {word}' share of a gap may be overstated"
    if (local := result.local) and local.outcome == "stopped":
        yield f"{local.solver} was stopped by its time limit, which --confirm sets"
    elif local and local.outcome not in ("finished", "not installed"):
        first_line = local.message.partition("\n")[0].rstrip(".")
        yield f"{local.solver} gave no answer ({first_line or local.outcome})"
    if result.confirmation and result.confirmation.outcome == "failed":
        yield f"{result.confirmation.solver} failed to give a second opinion ({result.confirmation.message})"


def _named_with(setting: str, comparison: Comparison) -> list[str]:
    """Users choose the names, so the GA and IPSO are known by their settings."""
    return [name for name, settings in comparison.settings.items() if setting in settings]


def _by_heuristic(comparison: Comparison) -> dict[str, _AtBudgets]:
    return {
        name: [(result, result.heuristics[index]) for result in comparison.budgets]
        for index, name in enumerate(comparison.settings)
    }


def _at(some: Sequence[BudgetResult], every: Sequence[BudgetResult]) -> str:
    title = budget_title(some[0])
    if len(some) == len(every) > 1:
        return f"all {len(some)} {title}s"
    return f"{title}{'s' * (len(some) > 1)} {listed([in_full(result.budget) for result in some])}"
