"""The other spellings of format 1's keys and words: the paper's symbols, and mean times for rates."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from arap_verify.files.spelling import spellings, squash
from arap_verify.problem.schema import LIMIT_KEYS, SUBSYSTEM_KEYS, TOP_KEYS

RATE_OF_TIME = {"mttf": "failure_rate", "mttr": "repair_rate"}
PROSE_KEYS = ("name", "description", "source")
LIST_KEYS = ("paths", "assumed")

# The two times differ by case alone, so these are the only keys whose case counts.
_TIMES = {"t": "mission_time", "T": "operating_time"}
_TOP = spellings(dict.fromkeys(TOP_KEYS, "") | {"interconnect_scale": "s1"})
_LIMITS = spellings(dict.fromkeys(LIMIT_KEYS, "") | {"cost": "C budget", "weight": "W", "volume": "V"})
_SUBSYSTEM = spellings(
    dict.fromkeys(SUBSYSTEM_KEYS, "")
    | {
        "name": "subsystem subsystem_name sub stage",
        "kind": "type",
        "count": "n",
        "weight": "w",
        "volume": "v wv2 wv w_iv_i2",
        "failure_rate": "lambda",
        "repair_rate": "mu",
        "reliability": "r",
        "mttf": "mean_time_to_failure",
        "mttr": "mean_time_to_repair",
    }
)
_ENDS = spellings({"low": "min minimum lower lo lb L from fewest", "high": "max maximum upper hi ub U to most"})
_WORDS = {
    "kind": spellings({"repairable": "", "non-repairable": "not-repairable"}),
    "availability": spellings({"point": "", "steady-state": "long-run"}),
}


def top_key(text: str) -> str | None:
    return _TIMES.get(text.strip(" $:")) or _TOP.get(squash(text))


def limit_key(text: str) -> str | None:
    return _LIMITS.get(squash(text))


@lru_cache(maxsize=256)
def subsystem_key(text: str) -> str | None:
    """The paper's subscript may stay: α_i is alpha."""
    word = squash(text)
    return _SUBSYSTEM.get(word) or _SUBSYSTEM.get(word.removesuffix("i"))


def setting_key(text: str) -> str | None:
    """A value that belongs to no subsystem, as ``--set`` names it: budget, max cost and C are all limits.cost."""
    if key := top_key(text):
        return None if key in ("limits", "subsystem") else key
    word = squash(text)
    for affix in ("", "limits", "limit", "maximum", "max"):
        if key := _LIMITS.get(word.removeprefix(affix)) or _LIMITS.get(word.removesuffix(affix)):
            return f"limits.{key}"
    return None


def end_key(text: str) -> str | None:
    """``low`` or ``high``."""
    return _ENDS.get(squash(text))


def range_ends(text: str) -> Iterator[tuple[str, str]]:
    """Each way to read count_min, max n or the paper's L_λ as an end and the rest."""
    word = squash(text).replace("bound", "")
    for affix, end in _ENDS.items():
        for rest in (word.removesuffix(affix), word.removeprefix(affix)):
            if rest != word:
                yield end, rest


def range_end(text: str) -> tuple[str, str] | None:
    """The key and the end, in format 1."""
    return next(((key, end) for end, rest in range_ends(text) if (key := subsystem_key(rest))), None)


def word_for(key: str, text: str) -> str | None:
    """The format's own spelling of a ``kind`` or an ``availability``."""
    return _WORDS[key].get(squash(text))
