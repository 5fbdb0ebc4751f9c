"""Rows that hold several claims side by side, each in a group of columns."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from arap_verify.files.claims.heading import Heading
from arap_verify.files.claims.headings import Headings
from arap_verify.files.claims.vocabulary import AVAILABILITIES, STATISTICS, UNAVAILABILITY, VARIABLES

Fields = dict[int, Heading]


def column_groups(fields: Fields, group_of: dict[int, str], headings: Headings) -> dict[str, Fields]:
    """Groups of columns are claims of their own if several hold an availability or a design. The rest are shared."""
    told = [index for index, heading in fields.items() if not group_of[index] and heading.is_told]
    if max(Counter(identity(fields[index]) for index in fields).values(), default=0) > 1:
        for index in told:  # --column "GA best=best" --column "PSO best=best"
            text = fields[index].text
            words = [text] if headings.is_assumed(text) else re.split(r"[\s_()]+", text)
            group_of[index] = " ".join(word for word in words if word and not headings.claiming(word)) or words[0]
    members: dict[str, Fields] = defaultdict(dict)
    for index, heading in fields.items():
        members[group_of[index]][index] = heading
    rivals = [name for name, own in members.items() if any(map(_is_availability, own.values()))]
    if len(rivals) < 2:
        counts = [{identity(each) for each in own.values() if each.key in VARIABLES} for own in members.values()]
        tally = Counter(each for own in counts for each in own)
        rivals = [name for name, own in zip(members, counts, strict=True) if any(tally[each] > 1 for each in own)]
    if len(rivals) < 2:
        return {"": fields}
    shared = {
        index: heading
        for name, own in members.items()
        if name not in rivals or not name
        for index, heading in own.items()
    }
    groups: dict[str, Fields] = {}
    for name in rivals:
        # What stands outside the groups sets the problem for all of them, or else is about the last.
        is_last = name == ("" if "" in rivals else rivals[-1])
        common = {i: each for i, each in shared.items() if is_last or _sets_problem(each, i < min(members[name]))}
        groups[name] = dict(sorted((common | members[name]).items()))
    return groups


def _is_availability(heading: Heading) -> bool:
    if heading.parts:
        return heading.parts[0].key in STATISTICS
    return heading.may_be_system or (heading.key in AVAILABILITIES and heading.of in ("", UNAVAILABILITY))


def _sets_problem(heading: Heading, stands_before: bool) -> bool:
    return heading.key in ("budget", "runs", "target") or (stands_before and heading.key in ("symbol", "total"))


def identity(heading: Heading) -> tuple[object, ...]:
    """r (the components') and R (the system's) may stand together, and so may several improvements."""
    spelt = (
        heading.text.split()[-1] if heading.key in ("r", "improvement", "pair") and heading.subsystem is None else ""
    )
    return heading.key, heading.subsystem, heading.of, spelt
