"""The other spellings of keys. Format 1 has no names of the author's own, so it can also take the paper's symbols."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from arap_verify.files.spelling import spellings, squash
from arap_verify.problem import general_schema, schema
from arap_verify.problem.settings import COMPONENT_KEYS, OF_COMPONENT, OF_INSTANCE, OF_SUBSYSTEM, SUBSYSTEM_KEYS

RATE_OF_TIME = {"mttf": "failure_rate", "mttr": "repair_rate"}
PROSE_KEYS = ("name", "description", "source")

_TOP = spellings(
    dict.fromkeys(general_schema.TOP_KEYS, "")
    | {"subsystem": "subsystems", "structure": "block_diagram"}
    | {key: setting.spellings for key, setting in OF_INSTANCE.items()}
)
# Any other word may name data. Of the symbols, only those that formulas reserve can stand for keys.
_SYMBOLS = {"n": "count", "r": "reliability", "lambda": "failure_rate", "λ": "failure_rate"} | dict.fromkeys(
    ("mu", "μ", "µ"), "repair_rate"
)
_INNER = spellings(
    dict.fromkeys([*SUBSYSTEM_KEYS, *COMPONENT_KEYS], "")
    | {"component": "components"}
    | {key: setting.spellings for key, setting in (OF_SUBSYSTEM | OF_COMPONENT).items()}
)

# The two times differ by case alone, so these are the only keys whose case counts.
_TIMES = {"t": "mission_time", "T": "operating_time"}
_PAPER_TOP = spellings(dict.fromkeys(schema.TOP_KEYS, "") | {"interconnect_scale": "s1"})
_PAPER_LIMITS = spellings(dict.fromkeys(schema.LIMIT_KEYS, "") | {"cost": "C budget", "weight": "W", "volume": "V"})
_PAPER_SUBSYSTEM = spellings(
    dict.fromkeys(schema.SUBSYSTEM_KEYS, "")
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
    return _TOP.get(squash(text)) or paper_top_key(text)


def inner_key(text: str) -> str | None:
    """A key of a subsystem or a component. None for what may be data."""
    return _SYMBOLS.get(text) or _INNER.get(squash(text))


def paper_top_key(text: str) -> str | None:
    return _TIMES.get(text.strip(" $:")) or _PAPER_TOP.get(squash(text))


def paper_limit_key(text: str) -> str | None:
    return _PAPER_LIMITS.get(squash(text))


@lru_cache(maxsize=256)
def paper_subsystem_key(text: str) -> str | None:
    """The paper's subscript may stay: α_i is alpha."""
    word = squash(text)
    return _PAPER_SUBSYSTEM.get(word) or _PAPER_SUBSYSTEM.get(word.removesuffix("i"))


def paper_setting_key(text: str) -> str | None:
    """A value that belongs to no subsystem, as ``--set`` names it: budget, max cost and C are all limits.cost."""
    if key := paper_top_key(text):
        return None if key in ("limits", "subsystem") else key
    word = squash(text)
    for affix in ("", "limits", "limit", "maximum", "max"):
        if key := _PAPER_LIMITS.get(word.removeprefix(affix)) or _PAPER_LIMITS.get(word.removesuffix(affix)):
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


def paper_range_end(text: str) -> tuple[str, str] | None:
    """The key and the end, in format 1."""
    return next(((key, end) for end, rest in range_ends(text) if (key := paper_subsystem_key(rest))), None)


def word_for(key: str, text: str) -> str | None:
    """The format's own spelling of a ``kind`` or an ``availability``."""
    return _WORDS[key].get(squash(text))
