"""The engineer's shorthand for how many parts there are and how many must be up: 2oo3, 2 of 3, N+1, 3 × 50%."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.spelling import squash, words_of

NUMBER_WORDS = {word: n for n, word in enumerate(["one", "two", "three", "four", "five", "six", "seven", "eight"], 1)}
_N = rf"[0-9]{{1,2}}|{'|'.join(NUMBER_WORDS)}"
_VOTE = re.compile(
    rf"(?<![\w.])(?<!page )(?<!sheet )(?:(?P<k>{_N})[ -]?(?:oo|out[ -]?of|of)[ -]?(?:the )?(?P<n>{_N}|n)D?"
    r"|(?P<fitted>[0-9]{1,2}) ?[x×*] ?(?P<share>[0-9]{1,3}(?:[.,][0-9]+)?) ?(?:%|percent)"
    r"|(?P<running>n|[0-9]{1,2}) ?\+ ?(?P<spares>[0-9])|(?P<doubled>2n))(?![\w+]|[.,][0-9])",
    re.IGNORECASE,
)
_BY_NAME = {"simplex": (1, 1), "duplex": (1, 2), "tmr": (2, 3)}
_FILLER = words_of(
    "voting voted vote logic configuration config architecture arrangement redundancy redundant required needed must "
    "be are is up run running work working operate operating to in a as the units unit active parallel g capacity any "
    "at least"
)
_ROUNDED_SHARE = 1.02  # three parts of 33% carry the whole load: 100/99 is just over 1.01


class Vote(NamedTuple):
    """What it leaves open is None. It is ``plain`` if its text says nothing else."""

    text: str
    needed: int | None
    fitted: int | None
    spares: int | None = None
    plain: bool = True
    share: float | None = None  # of the whole load, that one part carries, in per cent


@lru_cache(maxsize=1024)
def vote_in(text: str) -> Vote | None:
    if named := _BY_NAME.get(squash(text[:50])):
        return Vote(text, *named)
    if not (found := _VOTE.search(text)):
        return None
    rest = re.findall(r"[^\W_]+", (text[: found.start()] + text[found.end() :]).casefold())
    vote = Vote(found[0], None, None, plain=_FILLER.issuperset(rest))
    if found["k"]:
        vote = vote._replace(needed=_number(found["k"]), fitted=_number(found["n"]))
    elif found["share"] and (share := float(found["share"].replace(",", "."))):
        vote = vote._replace(needed=math.ceil(100 / (share * _ROUNDED_SHARE)), fitted=int(found["fitted"]), share=share)
    elif found["spares"]:
        vote = vote._replace(needed=_number(found["running"]), spares=int(found["spares"]))
    return None if found["k"] and vote.fitted and (vote.needed or 0) > vote.fitted else vote


def _number(word: str) -> int | None:
    return int(word) if word.isdigit() else NUMBER_WORDS.get(word.casefold())


def apply_vote(vote: Vote, subsystem: dict[str, Any], *, may_change: bool) -> str:
    """Fill in what the subsystem leaves open, and say what that changed. Raises InputError where the two disagree."""
    name, text, counts = shown(subsystem["name"]), shown(vote.text), counts_of(subsystem)
    needed = vote.needed or subsystem.get("needed")
    if needed is None and vote.spares is not None and counts and counts[0] == counts[1]:
        needed = counts[0] - vote.spares
    if not isinstance(needed, int | float) or needed < 1 or not (vote.needed or vote.spares is not None):
        raise InputError(f"{text} doesn't say how many parts of {name} must be up")
    if subsystem.get("needed", needed if may_change else 1) != needed:
        raise InputError(f"{text} says that {needed} must be up, and {name} needs {subsystem.get('needed', 1)}")
    fitted = vote.fitted if vote.spares is None else needed + vote.spares
    # N+1 promises a spare, so no smaller count may be allowed. 2oo3 beside a range is what is fitted today.
    if counts and fitted and not (counts[0] <= fitted <= counts[1] and (vote.spares is None or counts[0] == fitted)):
        raise InputError(f"{text} means {fitted} parts, and {name} may have {counts[0]} to {counts[1]}")
    if not may_change:
        return ""
    changes = [f"needs {needed} up"] if needed != subsystem.get("needed", 1) else []
    subsystem["needed"] = needed
    if counts:
        subsystem["count"] = [max(counts[0], needed), counts[1]]
    elif fitted and "count" not in subsystem:
        subsystem["count"] = fitted
        changes.append(f"has {fitted} parts")
    if counts and fitted and counts[0] != counts[1]:
        changes.append("may still have any count in its range")
    return f"{text} is taken to mean that {name} {' and '.join(changes)}" if changes else ""


def counts_of(subsystem: Mapping[str, Any]) -> tuple[int, int] | None:
    """The least and the most parts. None if they are missing or faulty, which is reported elsewhere."""
    count = subsystem.get("count")
    ends: Sequence[Any] = count if isinstance(count, list | tuple) else [count]
    return (int(ends[0]), int(ends[-1])) if ends and all(isinstance(end, int | float) for end in ends) else None
