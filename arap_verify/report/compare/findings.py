"""What a comparison shows, and what a reader must be told beside its tables, in sentences."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from arap_verify.checking.gap_split import choices_of
from arap_verify.comparing.results import BudgetResult, Comparison, HeuristicResult
from arap_verify.errors import in_full
from arap_verify.report.compare.formatting import at_least, budget_title, percent
from arap_verify.solvers.api import DEFAULT_PYOMO_GAP

_EVIDENCE = {"certificate": "by a certificate rechecked in ball arithmetic", "solver": "on the solver's word"}


def headlines(comparison: Comparison) -> Iterator[str]:
    """The optima, their confirmation, and one line for each heuristic."""
    results = comparison.budgets
    for evidence, how in _EVIDENCE.items():
        if proved := [r for r in results if r.optimum.status == "optimal" and r.optimum.evidence == evidence]:
            target = max(r.optimum.target_gap for r in proved)
            yield f"The optimum is proved to a relative gap of {target:g} at {_at(proved, results)}, {how}."
    if asked := [r.confirmation for r in results if r.confirmation]:
        solver, seconds = asked[0].solver.upper(), sum(each.seconds for each in asked)
        if confirmed := [r for r in results if r.confirmation and r.confirmation.outcome == "confirmed"]:
            yield f"{solver}, on the Pyomo model, confirms it to {DEFAULT_PYOMO_GAP:g} at {_at(confirmed, results)}."
        elif any(each.outcome == "open" for each in asked):
            yield f"{solver}, on the Pyomo model, closed no budget in {seconds:.1f} s; --confirm gives it longer."
    for name, own in _by_heuristic(comparison).items():
        found = [(result, each) for result, heuristic in own for each in heuristic.found]
        if not (gaps := [each.gap.low for _, each in found if each.gap]):
            continue
        shown = at_least if any(result.bracketed for result, _ in found) else percent
        splits = [each.split for _, each in found if each.split]
        line = f"{name}: median gap {shown(statistics.median(gaps))} over {_count(len(gaps), 'run')}"
        line += f", best {shown(min(gaps))}" if len(gaps) > 1 else ""
        if comparison.instance.is_discrete:
            if not any(result.bracketed for result, _ in found):
                line += f"; {sum(heuristic.at_optimum for _, heuristic in own):,} reached the optimum"
        elif sum(gaps) > 1e-5 * len(gaps):
            share = sum(split.counts for split in splits) / sum(gaps)
            line += f"; wrong {choices_of(comparison.instance)} cause {share:.0%} of the mean gap"
            line += f" and wrong rates {1 - share:.0%}"
        yield f"{line}; {statistics.fmean(each.run.evaluations for _, each in found):,.0f} evaluations a run."


def warnings(comparison: Comparison) -> Iterator[str]:
    """The instance's notes, budgets with no proven optimum, and runs with no design."""
    for note in comparison.instance.notes():
        yield f"{'Warning' if note.startswith('warning: ') else 'Note'}: {note.removeprefix('warning: ')}."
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
            yield f"{name} failed in {errors.total()} of {_count(len(runs), 'run')}, as with seed {first}: {error}"
        if empty := sum(run.design is None and not run.error for run in runs):
            yield f"{name} found no feasible design in {empty} of {_count(len(runs), 'run')}."


def caveats(comparison: Comparison) -> Iterator[str]:
    """Whose designs and whose code these are, which a reader of the gaps must know."""
    if all(result.optimum.infeasible for result in comparison.budgets):
        return
    if adopted := [result for result in comparison.budgets if result.adopted_from]:
        where = _at(adopted, comparison.budgets)
        yield f"At {where}, a run led to a better design than the solver's, which is shown in its place."
    if any("tournament_size" in settings for settings in comparison.settings.values()):
        yield "The paper leaves the GA's tournament size and penalty open, and its gaps depend on them."
    if choices_of(comparison.instance) == "parts" and any(
        "penalty" in settings for settings in comparison.settings.values()
    ):
        yield "The paper has no choice of parts, so how the GA and IPSO encode one is our own design."
    if any("own_reach" in settings for settings in comparison.settings.values()):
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
    if result.confirmation and result.confirmation.outcome == "failed":
        yield f"{result.confirmation.solver} failed to give a second opinion ({result.confirmation.message})"


def _by_heuristic(comparison: Comparison) -> dict[str, list[tuple[BudgetResult, HeuristicResult]]]:
    return {
        name: [(result, result.heuristics[index]) for result in comparison.budgets]
        for index, name in enumerate(comparison.settings)
    }


def _at(some: Sequence[BudgetResult], every: Sequence[BudgetResult]) -> str:
    title = budget_title(some[0])
    if len(some) == len(every) > 1:
        return f"all {len(some)} {title}s"
    listed = ", ".join(in_full(result.budget) for result in some[:8])
    return f"{title}{'s' * (len(some) > 1)} {listed}" + (f" and {len(some) - 8} more" if len(some) > 8 else "")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
