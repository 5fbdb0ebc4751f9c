"""The tables and sentences of a check, which the terminal, HTML and Markdown reports share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from decimal import ROUND_FLOOR

from arap_verify.checking import CheckResult, Finding, Judgement, SweepResult
from arap_verify.checking.findings import amount_text, availability_text, highest_availability_text, percent
from arap_verify.checking.gap_split import choices_of
from arap_verify.errors import in_full, listed, shown
from arap_verify.problem.instance import Instance
from arap_verify.report.fitted_parts import options_in_brief
from arap_verify.report.table import Table, filled_columns
from arap_verify.report.wording import counted

IN_FULL = 100
"""With more claims than this, a report leaves out the longest details."""
MEANINGS = {
    "infeasible": "the design breaks a constraint",
    "inconsistent": "a printed figure doesn't follow from the design, or no sample has these statistics",
    "impossible": "a value beats a proven bound, or the statistics need a run that does",
    "undecided": "its digits are too few to tell, no proof was reached, or its table leaves something open",
    "optimal": "its digits allow the optimum, and no gap above 1%",
    "suboptimal": "it stands, with the gap shown",
}
SAMPLED = (
    "Only the sampled values were judged: a verdict may change between two samples that agree. Where a "
    "wrong value passes from one side of the design's to the other, its range is split: it is right in between."
)
MARK = "A verdict marked * rests on assumed values."


def reading(result: CheckResult) -> str:
    if result.exact:
        return "Numbers are taken exactly as printed, but for the error of double precision."
    return (
        "Each number stands for all values that round or cut to its digits, and a claim is refuted only if it fails "
        "for all of them."
    )


def notes(result: CheckResult) -> list[str]:
    """Those that the reading doesn't show."""
    return [note for note in result.notes if not (result.reading and note in result.reading.warnings)]


def tally(result: CheckResult) -> str:
    counts = [f"{count:,} {verdict}" for verdict, count in result.tally.items() if count]
    counts += [f"{len(result.unreadable):,} unreadable"] if result.unreadable else []
    total = len(result.claims) + len(result.unreadable)
    unread = listed([shown(suspect.heading) for suspect in result.suspects], 5)
    caveat = f"; not read, though it could hold availabilities: {unread}" if unread else ""
    return f"{counted(total, 'claim')}: {', '.join(counts) or 'none'}{caveat}"


def gap_meaning(result: CheckResult) -> str:
    sentences = []
    if any(claim.target is None for claim in result.claims):
        sentences.append("The gap is (U − U*) / U*, where U = 1 − availability and U* is the optimum's.")
        if not result.instance.is_discrete:
            choices = choices_of(result.instance)
            sentences.append(f"The gap from {choices} is what the best rates for the design's {choices} would leave.")
    if any(claim.target is not None for claim in result.claims):
        sentences.append(
            "With a target, the gap is the share by which a claim uses more than the least that reaches it."
        )
    return " ".join([*sentences, f"The target gap is {result.target_gap:g}."])


def verdicts(result: CheckResult, claims: Iterable[Judgement]) -> Table:
    """Columns that no claim fills are left out."""
    over, split = result.over, not result.instance.is_discrete
    limits = result.instance.limits
    varied = {name for claim in result.claims for name, limit in claim.limits.items() if limit != limits[name]}
    budget = "budget" if over == "cost" else f"{over} limit"
    header = (
        *("claim", "verdict", budget, "other limits", "target", f"claimed {over}", f"recomputed {over}"),
        *("claimed", "recomputed", "gap", f"from {choices_of(result.instance)}", "from rates", "faults"),
    )
    rows = [
        (
            claim.label,
            claim.verdict + " *" * bool(claim.assumed),
            in_full(claim.budget) if claim.target is None else None,
            ", ".join(f"{name} {in_full(limit)}" for name, limit in claim.limits.items() if name in varied) or None,
            *_target_cells(claim),
            claim.claimed and claim.claimed.text,
            None if claim.unavailability is None else availability_text(claim.unavailability, 7),
            *_gap_cells(claim, split),
            _faults(claim),
        )
        for claim in claims
    ]
    return filled_columns(Table(header, rows, "<<><>>>>>>>><"))


def finding_counts(result: CheckResult) -> Table:
    kinds = (dict.fromkeys((found.code, found.refutes) for found in claim.findings) for claim in result.claims)
    counts = Counter(kind for own in kinds for kind in own)
    rows = [(code, refutes, f"{count:,}") for (code, refutes), count in counts.most_common()]
    return Table(("finding", "makes a claim", "claims"), rows, "<<>")


def statements(claim: Judgement) -> list[tuple[Finding, str]]:
    """Each finding in words. One that rests on other assumed values than the verdict does names them."""
    return [(found, found.message + _proviso(found, claim)) for found in claim.findings if found.code != "assumed"]


def reliance(claim: Judgement, instance: Instance) -> str | None:
    if not instance.assumed:
        return None
    grounds = f"the assumed {', '.join(claim.assumed)}" if claim.assumed else "no assumed value"
    return f"The verdict rests on {grounds}."


def optima(result: CheckResult) -> Table:
    """A limit is shown if it is the budget, or if some solve had another than the instance's."""
    instance = result.instance
    varied = [
        name
        for name, limit in instance.limits.items()
        if name == result.over or any(optimum.instance.limits[name] != limit for optimum in result.optima)
    ]
    rows = [
        (
            *(in_full(optimum.instance.limits[name]) for name in varied),
            optimum.status,
            None if optimum.unavailability is None else availability_text(optimum.unavailability),
            None if optimum.unavailability_bound is None else highest_availability_text(optimum.unavailability_bound),
            optimum.evidence,
            optimum.design and options_in_brief(optimum.design.options(instance), instance),
        )
        for optimum in result.optima
    ]
    limits = ["budget" if name == result.over == "cost" else f"{name} limit" for name in varied]
    header = (*limits, "status", "best design found", "proven bound", "evidence", choices_of(instance))
    return Table(header, rows, ">" * len(varied) + "<>>")


def least_uses(result: CheckResult) -> Table:
    instance = result.instance
    rows = [
        (
            in_full(found.target),
            found.over,
            _other_limits(found.instance, instance, found.over),
            found.status,
            None if found.least is None else f"{found.least:.10g}",
            None if found.least_bound is None else amount_text(found.least_bound, ROUND_FLOOR),
            found.evidence,
            options_in_brief(found.design.options(instance), instance) if found.design and found.reached else None,
        )
        for found in result.least_uses
    ]
    header = ("target", "resource", "other limits", "status", "least found", "proven bound", "evidence")
    return filled_columns(Table((*header, choices_of(instance)), rows, "><<<>>"))


def _other_limits(solved: Instance, stated: Instance, over: str) -> str | None:
    """Those that a solve had at another value than the instance states."""
    changed = [name for name, limit in solved.limits.items() if name != over and limit != stated.limits[name]]
    return ", ".join(f"{name} {in_full(solved.limits[name])}" for name in changed) or None


def optimum_tables(result: CheckResult) -> list[Table]:
    """Of the most available designs, and of the least uses, where there are any."""
    return [found for found in (optima(result), least_uses(result)) if found.rows]


def sweep_title(sweep: SweepResult) -> str:
    return f"{sweep.key} from {sweep.samples[0]:.10g} to {sweep.samples[-1]:.10g}, at {len(sweep.samples):,} samples"


def swept(sweep: SweepResult, positions: Iterable[int]) -> Table:
    def where(ranges: Iterable[tuple[float, float]]) -> str:
        if (spans := list(ranges)) == [(sweep.samples[0], sweep.samples[-1])]:
            return "every sample"
        return ", ".join(f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}" for low, high in spans)

    rows = []
    for claim in map(sweep.claims.__getitem__, positions):
        lines: list[tuple[str, str]] = [(stretch.verdict, where([stretch[1:]])) for stretch in claim.verdicts]
        lines += [(f"· {_fault(found.code, found.subject)}", where(found.ranges)) for found in claim.findings]
        rows += [("" if at else claim.label, *line) for at, line in enumerate(lines)]
    return Table(("claim", "verdict, and · faults", f"{sweep.key} at"), rows)


def _target_cells(claim: Judgement) -> list[str | None]:
    if claim.target is None:
        return [None, None, None]
    used = None if claim.design is None else claim.design.use[claim.over]
    return [
        in_full(claim.target),
        claim.claimed_use and claim.claimed_use.text,
        None if used is None else f"{used:.10g}",
    ]


def _gap_cells(claim: Judgement, split: bool) -> list[str | None]:
    """An undecided claim has a range of gaps, and no one of them."""
    if (gap := claim.gap) is None:
        return [None, None, None]
    if claim.verdict == "undecided" and gap.high is not None:
        return [f"{percent(gap.low)} to {percent(gap.high)}", None, None]
    return [percent(gap.value), *(percent(part) if split and part is not None else None for part in gap[3:])]


def _faults(claim: Judgement) -> str | None:
    names = (_fault(found.code, found.subject, brief=True) for found in claim.findings if found.refutes)
    return listed(list(dict.fromkeys(names))) or None


def _fault(code: str, subject: str | None, brief: bool = False) -> str:
    if code == "beats-bound":
        return code if brief else f"{code} ({subject})"
    return subject if subject and code in ("count", "whole-count", "failure-rate", "repair-rate", "limit") else code


def _proviso(found: Finding, claim: Judgement) -> str:
    if not found.assumed or found.assumed == claim.assumed:
        return ""
    return f" [rests on the assumed {', '.join(found.assumed)}]"
