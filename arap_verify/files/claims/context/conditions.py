"""The problem that text sets for a claim: its limits, its target, and the kind of availability."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from arap_verify.errors import shown
from arap_verify.files.claims.claim import Doubt
from arap_verify.files.claims.context.sayings import Saying, Subject, availability_kinds_in, subject_of
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.records import Entry, rough_value
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.statements import Statement, is_hedged
from arap_verify.problem.instance import Instance


def stated_conditions(
    sayings: Sequence[Saying], entries: Sequence[Entry], headings: Headings, omissions: Omissions, doubts: list[Doubt]
) -> list[Entry]:
    """The limits and the target that text sets for a claim which prints none. What it may set adds to ``doubts``."""
    instance = headings.instance
    present = {subject_of(heading) for heading, *_ in entries}
    found: list[Entry] = []
    for saying in sayings:
        for statement in saying.figures:
            subject, figure = statement.subjects[0], _figure_of(statement)
            if subject in present or Subject("limit", subject.resource) in present:
                continue
            own = {"mission_time": instance.mission_time, "subsystems": instance.size}.get(subject.kind)
            own = instance.limits.get(subject.resource, own)
            is_same = own == rough_value(figure) and not (statement.unit and statement.unit.scale != 1)
            if _is_definite(saying, statement):
                key = "budget" if subject.resource else "target"
                unit = statement.unit if subject.resource else None
                percent = bool(statement.unit and statement.unit.is_percent)
                heading = Heading(key, f"{subject.resource} limit" if subject.resource else key, of=subject.resource)
                present.add(subject)
                if not is_same:
                    heading = headings.told(heading.text) or heading._replace(unit=unit, percent=percent)
                    found.append(Entry(heading, figure))
                omissions.settings[f"{heading.text} = {figure} (from {saying.place})"] = None
            elif not is_same:
                name = subject.resource or subject.kind
                fix = f"add --target {figure}" if name == "target" else f"add --set {name}={figure}"
                if name == "subsystems" or (statement.unit and statement.unit.scale != 1):
                    fix = "check it against that problem"
                message = f"{saying}; if that sets this claim's problem, {fix}, and otherwise {saying.undo}"
                doubts.append(Doubt(message, "refutation" if subject.kind == "amount" else "verdict"))
    return found


def doubts_of_kind(sayings: Sequence[Saying], entries: Sequence[Entry], instance: Instance) -> Iterator[Doubt]:
    """Steady-state availabilities are not judged as those at the mission time, nor the reverse.

    A heading that names the kind outranks the text around it. Without repair, the two kinds are one.
    """
    own, headed = instance.availability, [each for each, *_ in entries if availability_kinds_in(each.text)]
    said = [
        (
            availability_kinds_in(each.text),
            f"it is headed {shown(each.text)}",
            f"add {column_flag(each.text, each.meaning)}",
        )
        for each in headed
        if not each.is_told
    ]
    said += [(saying.kinds, str(saying), saying.undo) for saying in sayings if not headed]
    for kinds, cause, undo in said:
        for kind in kinds - {own}:
            if any(part.repairable for model in instance.models for part in model.types):
                fix = f"add {'--set format=2 ' * (instance.format == 1)}--set availability={kind} if these are {kind}"
                yield Doubt(f"{cause}, and the instance has {own} availability; {fix}, and otherwise {undo}")


def _figure_of(statement: Statement[Subject]) -> str:
    """With its thousands joined. No target has thousands, and they don't start with 0, so there a comma is a point."""
    is_decimal = statement.subjects[0].kind == "target" or statement.figure.startswith("0,")
    return re.sub("[' ]", "", statement.figure).replace(",", "." if is_decimal else "")


def _is_definite(saying: Saying, statement: Statement[Subject]) -> bool:
    """One limit or target, and not one of several, the end of a range, or what a design is said to use."""
    if statement.subjects[0].kind not in ("limit", "target") or saying.is_vague or is_hedged(saying.text):
        return False
    rivals = {other.figure for other in saying.figures if other.subjects == statement.subjects}
    goes_on = re.search(rf"{re.escape(statement.figure)} ?(?:[-–−~/]|to|and|or|, ?|\.\.|…) ?[0-9.…]", saying.text)
    return len(rivals) == 1 and not goes_on
