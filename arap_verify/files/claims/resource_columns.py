"""Whether a column that names a resource holds its limit, what a design uses, or a statistic of that."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from arap_verify.errors import shown
from arap_verify.files.claims.heading import Heading
from arap_verify.files.claims.vocabulary import AVAILABILITIES, STATISTICS, UNAVAILABILITY, VARIABLES
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag


def settle_resources(
    fields: Mapping[int, Heading], samples: Mapping[int, list[str]], note: Callable[[str], None]
) -> dict[int, Heading]:
    """The columns of one claim. Statistics of a resource are left out where there are some of the availability."""
    settled = _settle_statistics(dict(fields))
    results = [index for index, each in settled.items() if each.key in (*AVAILABILITIES, *VARIABLES, "pair")]
    is_summary = all(_halves(settled[index])[0].key in STATISTICS for index in results)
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
    subjects = {index: _halves(each)[0].of for index, each in fields.items() if _halves(each)[0].key in STATISTICS}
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
    keys = [_halves(fields[index])[0].key for index in subjects if fields[index].key != "target"]
    clashes = len(set(keys)) < len(keys) or any(fields[index].key in ("best", "worst") for index in plain)
    is_qualified = any(len(squash(fields[index].text)) > 7 and fields[index].key != "sd" for index in plain)
    kept = subjects[of_resources[0]] if of_resources and not (plain and (clashes or is_qualified)) else None
    if kept and (unit := fields[of_resources[0]].unit):  # "Best cost (k$), Mean, SD"
        fields |= {index: fields[index]._replace(of=kept, unit=fields[index].unit or unit) for index in plain}
    return {index: each for index, each in fields.items() if index not in of_resources or subjects[index] == kept}


def _halves(heading: Heading) -> tuple[Heading, ...]:
    return heading.parts or (heading,)


def _keys(fields: Mapping[int, Heading]) -> set[str]:
    return {heading.key for heading in fields.values()}
