"""The engineer's shorthand for how many parts there are and how many must be up: 2oo3, 2 of 3, N+1, 3 × 50%."""

from __future__ import annotations

import math
import re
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
_ROUNDED_SHARE = 1.02  # three parts of 33% carry the whole load


class Vote(NamedTuple):
    """What it leaves open is None. It is ``plain`` if its text says nothing else."""

    text: str
    needed: int | None
    fitted: int | None
    spares: int | None = None
    plain: bool = True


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
        vote = vote._replace(needed=math.ceil(100 / (share * _ROUNDED_SHARE)), fitted=int(found["fitted"]))
    elif found["spares"]:
        vote = vote._replace(needed=_number(found["running"]), spares=int(found["spares"]))
    return None if found["k"] and vote.fitted and (vote.needed or 0) > vote.fitted else vote


def _number(word: str) -> int | None:
    return int(word) if word.isdigit() else NUMBER_WORDS.get(word.casefold())


def apply_vote(vote: Vote, subsystem: dict[str, Any], *, may_change: bool) -> str:
    """Fill in what the subsystem leaves open, and say what was taken. Raises InputError where the two disagree."""
    count, needed = subsystem.get("count"), vote.needed or subsystem.get("needed")
    low, high = count if isinstance(count, list | tuple) else (count, count)
    if needed is None and vote.spares is not None and isinstance(low, int) and low == high:
        needed = low - vote.spares
    if not isinstance(needed, int) or needed < 1 or not (vote.needed or vote.spares is not None):
        raise InputError(f"{shown(vote.text)} doesn't say how many parts of {shown(subsystem['name'])} must be up")
    fitted = vote.fitted if vote.spares is None else needed + vote.spares
    if subsystem.get("needed", needed if may_change else 1) != needed:
        raise InputError(
            f"{shown(vote.text)} says that {needed} must be up, and {shown(subsystem['name'])} "
            f"needs {subsystem.get('needed', 1)}"
        )
    if count is None and fitted and may_change:
        subsystem["count"] = low = high = fitted
    elif count is not None and not all(isinstance(end, int) for end in (low, high)):
        return ""  # the count is faulty, which is reported elsewhere
    elif count is not None and fitted and not (low <= fitted <= high and (vote.spares is None or low == fitted)):
        raise InputError(
            f"{shown(vote.text)} means {fitted} parts, and {shown(subsystem['name'])} may have {low} to {high}"
        )
    elif count is not None and may_change:
        subsystem["count"] = [low := max(low, needed), high]
    if may_change and (needed > 1 or vote.plain):
        subsystem["needed"] = needed
    chosen = f"of {low}" if low == high else f"and the count is still chosen from {low} to {high}"
    return f"{shown(vote.text)} is taken to mean that {subsystem['name']} needs {needed} up {chosen}"
