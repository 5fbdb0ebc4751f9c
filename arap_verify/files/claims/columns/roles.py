"""What columns mean beside one another: which make up one claim, and which are limits and which totals."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from arap_verify.errors import shown
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import AVAILABILITIES, SETTINGS, STATISTICS, UNAVAILABILITY, VARIABLES
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag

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
    return heading.key in SETTINGS or (stands_before and heading.key in ("symbol", "total"))


def identity(heading: Heading) -> tuple[object, ...]:
    """r (the components') and R (the system's) may stand together, and so may several improvements."""
    goes_by_spelling = heading.key in ("r", "improvement", "pair") and heading.subsystem is None
    spelt = heading.text.split()[-1] if goes_by_spelling else ""
    return heading.key, heading.subsystem, heading.of, spelt


def settle_resources(
    fields: Mapping[int, Heading], samples: Mapping[int, list[str]], note: Callable[[str], None]
) -> dict[int, Heading]:
    """The columns of one claim. Statistics of a resource are left out where there are some of the availability."""
    settled = _settle_statistics(dict(fields))
    results = [index for index, each in settled.items() if each.key in (*AVAILABILITIES, *VARIABLES, "pair")]
    is_summary = all(settled[index].halves[0].key in STATISTICS for index in results)
    amounts = {index: each for index, each in settled.items() if each.key in ("symbol", "total")}
    for index, heading in amounts.items():
        limited = {each.of for each in settled.values() if each.key == "budget"}
        others = {at: each.key for at, each in amounts.items() if at != index and each.of == heading.of}
        if heading.of in limited or (heading.is_told and heading.key == "total"):
            is_limit = False
        elif others:  # W beside Weight, or else the first of two
            is_limit = index < min(others) if heading.key in others.values() else heading.key == "symbol"
        else:
            # Runs are made under a limit, and tables of them list it first. After W, a C that varies is a total.
            values = [cell for cell in samples[index] if is_number(cell)]
            is_first = index < min(results, default=0) and (not limited or len(set(values)) == 1 < len(values))
            may_be_limit = (heading.key == "symbol" or is_summary) and "target" not in _keys(settled)
            if is_limit := is_first and may_be_limit and all(map(str.isdigit, values)):
                note(
                    f"{shown(heading.text)} is taken for the limit on {heading.of}; if it is what a design uses, "
                    f"add {column_flag(heading.text, f'total {heading.of}')}"
                )
        settled[index] = heading._replace(key="budget" if is_limit else "total")
    return settled


def _settle_statistics(fields: dict[int, Heading]) -> dict[int, Heading]:
    """One that stands alone is no statistic: max cost is a limit, min cost a total, and R_min beside it a target."""
    subjects = {index: each.halves[0].of for index, each in fields.items() if each.halves[0].key in STATISTICS}
    of_resources = [index for index, of in subjects.items() if of not in ("", UNAVAILABILITY)]
    for index in list(of_resources):
        heading = fields[index]
        is_alone = [*subjects.values()].count(heading.of) == 1 and not heading.parts
        is_beside_others = any(not of and fields[at].key in ("mean", "median", "sd") for at, of in subjects.items())
        if is_alone and (heading.key == "worst" or (heading.key == "best" and not is_beside_others)):
            fields[index] = heading._replace(key="budget" if heading.key == "worst" else "total")
            of_resources.remove(index)
            del subjects[index]
    plain = [index for index in subjects if index not in of_resources]
    word = squash(fields[plain[0]].text) if len(plain) == 1 and not subjects[plain[0]] else ""
    if "min" in word and word not in ("min", "minimum") and (of_resources or "total" in _keys(fields)):
        fields[plain[0]] = fields[plain[0]]._replace(key="target")
        plain = []
    # "Best cost, Mean, SD" are all of the cost. With "Best" too, the plain ones are of the availability.
    keys = [fields[index].halves[0].key for index in subjects if fields[index].key != "target"]
    clashes = len(set(keys)) < len(keys) or any(fields[index].key in ("best", "worst") for index in plain)
    # No bare word for a statistic is longer than "average", so a longer heading says what it is of.
    is_qualified = any(
        len(squash(fields[index].text)) > len("average") and fields[index].key != "sd" for index in plain
    )
    kept = subjects[of_resources[0]] if of_resources and not (plain and (clashes or is_qualified)) else None
    if kept and (unit := fields[of_resources[0]].unit):  # "Best cost (k$), Mean, SD"
        fields |= {index: fields[index]._replace(of=kept, unit=fields[index].unit or unit) for index in plain}
    return {index: each for index, each in fields.items() if index not in of_resources or subjects[index] == kept}


def _keys(fields: Mapping[int, Heading]) -> set[str]:
    return {heading.key for heading in fields.values()}


def with_runs(fields: Fields, samples: dict[int, list[str]]) -> Fields:
    """Beside statistics and no design, one number headed count is that of the runs."""
    variables = [index for index, heading in fields.items() if heading.key in VARIABLES]
    if len(variables) == 1 and any(heading.key in ("mean", "sd") for heading in fields.values()):
        heading = fields[index := variables[0]]
        if squash(heading.text) in ("count", "n") and all(map(is_number, samples[index])):
            return fields | {index: heading._replace(key="runs")}
    return fields
