"""The words that papers head their figures with. Each is matched squashed: in lower case, and with no punctuation."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from arap_verify.files.spelling import LONGEST_HEADING, spellings, split_unit, squash

STATISTICS = ("best", "worst", "median", "mean", "sd")
OTHER_END = {"best": "worst", "worst": "best"}
AVAILABILITIES = ("claimed", *STATISTICS)
FIGURES = ("budget", "runs", "target", *AVAILABILITIES, "total", "slack", "symbol", "improvement")
SETTINGS = ("budget", "runs", "target")
UNIT_HEADINGS = ("unit", "units", "unit:", "units:", "currency", "scale", "uom", "cost unit", "cost_unit")
RATES = ("lambda", "r", "mu")
VARIABLES = ("n", *RATES, "type", "spares", "active", "strategy", "components", "design")
# Where a table has several of these, the first one listed here is the label.
LABELS = ("label", "name", "algorithm", "method", "heuristic", "approach", "solution", "design", "claim", "id")
# What heads a column of headings.
CORNERS = frozenset(
    word + end for word in ("parameter", "variable", "statistic", "metric", "measure", "item") for end in ("", "s")
)
UNAVAILABILITY = "1 - A"
STRATEGIES = spellings(
    {
        "active": "a act hot parallel active_redundancy no_redundancy n no single",
        "standby": "s c cs sb cold cold_standby standby_redundancy passive",
        "mixed": "m mix mixed_redundancy",
    }
)
VARIABLE_WORDS = spellings(
    {
        "n": "count counts redundancy redundancies redundancy_level redundancy_levels redundancy_allocation quantity "
        "qty number_of_components no._of_components number_of_units number_of_redundancies number_of_parts",
        "lambda": "lambdas failure_rate failure_rates",
        "r": "reliability reliabilities component_reliability component_reliabilities reliability_allocation",
        "mu": "mus repair_rate repair_rates",
        "type": "types z component component_type component_types choice component_choice design_choice part",
        "spares": "spare standby standbys n_S n_standby n_spares cold_standby number_of_spares standby_components",
        "active": "n_A n_active active_components",
        "strategy": "strategies redundancy_strategy redundancy_type",
        "components": "",
        "design": "x solution configuration allocation structure parts system_structure component_selection "
        "decision_variables design_vector solution_vector",
    }
)
_NAMES = spellings(
    {
        "label": " ".join(f"{word} {word}s {word}_name" for word in LABELS if word not in ("solution", "design"))
        + " solution_number solution_no.",
        "problem": "instance instance_name benchmark test_problem problem_name system case",
        "subsystem": "subsystems sub stage i subsystem_i subsystem_no. subsystem_number subsystem_name",
        "runs": "number_of_runs no._of_runs n_runs independent_runs",
        "target": "goal required R_0 A_0",
    }
)
_STATISTICS = spellings(
    {
        "claimed": "",
        "best": "",
        "worst": "",
        "median": "",
        "mean": "average avg ave",
        "sd": "std stdev std_dev standard_deviation std_deviation sigma",
        "min": "minimum lowest least",
        "max": "maximum highest",
        "target": "required goal req",
    }
)
_ADJECTIVE = r"(?:optimal|optimum|overall|total|system|obtained|achieved|reported|final|steadystate)*"
_SYMBOL = r"(?:s|sys|system)(?:t|rn|nr|x)?|t|rn|nr|x"
_AVAILABILITY = re.compile(
    rf"{_ADJECTIVE}(?:availability|reliability)(?:value|ofsystem|ofthesystem|[ar]s?)?|a|[ar](?:{_SYMBOL})|f(?:rn|nr)"
)
_DOWN_SYMBOL = r"u|[uq](?:s|sys)|1[ar]s?"
_UNAVAILABILITY = re.compile(
    rf"{_ADJECTIVE}(?:un(?:availability|reliability)|failureprobability)(?:q|{_DOWN_SYMBOL})?|{_DOWN_SYMBOL}"
)
# These say nothing by themselves, and "best value" is the best availability.
_VALUES = ("r", "f", "value", "values", "result", "fitness", "objective")
_IMPROVEMENT = re.compile(
    r"(?:(mpi|maximumpossibleimprovement)|(?:relative|percent|percentage)?improvements?)(?:(?:vs|over).+)?"
)
_SLACK = re.compile(r"slacks?(?:of)?(?:(?:g|c|constraints?)?([0-9]{1,2})?|(?:g[0-9](?:to)?)+)")
_ROLES = spellings(
    {
        "budget": "limit limits constraint bound available allowed cap",
        "total": "used use usage consumed system total_system optimal actual",
        "slack": "slacks unused remaining residual",
    }
)
_SYMBOLS = {"c": "cost", "w": "weight", "v": "volume"}
# The word must be what the heading names: GAPSO and "Rank-based GA" are algorithms.
_EFFORT = re.compile(
    r"(?:^| )(?:(?:run|cpu|wall)?times?|cpu|seconds|secs?|elapsed|duration|memory|gaps?|ranks?|ranking|p ?values?"
    r"|tolerance|variance|hypervolume|success (?:rate|ratio)|(?:crossover|mutation) (?:rate|probability))"
    r"(?: (?:s|ms|sec|secs|seconds|h|mb|in|limit|used|taken|min|max|best|worst|mean|avg|average|median|sd|std|high))*"
    r"(?: (?:to|per|of|from) .*)?$|^(?:cv|hv|igd|g ?[0-9]|(?:t|best|worst|min|max|mean|avg|sd|std) (?:s|ms|sec))$"
)
_CONDITIONS = spellings(
    {"mission_time": "mission mission_length", "subsystems": "number_of_subsystems no._of_subsystems system_size"}
)
_COUNTED = re.compile(r"iter|generation|evaluation|nfe|fes|node|population|number|factor")


class Meaning(NamedTuple):
    """``of`` is a resource, ``UNAVAILABILITY``, or the formula of an improvement. It is empty where none is said."""

    key: str
    of: str = ""


class Vocabulary:
    """The words, with the resources of one instance. ``over`` is the one that a budget limits."""

    def __init__(self, resources: Sequence[str], over: str) -> None:
        self._over = over
        self._resources = {squash(name): name for name in resources}
        self._symbols = {symbol: self._resources[name] for symbol, name in _SYMBOLS.items() if name in self._resources}

    def meaning(self, word: str) -> Meaning | None:
        """Of a heading that names no subsystem."""
        if word in self._resources:
            return Meaning("total", self._resources[word])
        if key := _NAMES.get(word):
            return Meaning(key)
        unqualified = re.sub(r"^(?:best|optimal|optimum)(?=[a-z]{6})(?!reliability$)", "", word)  # optimal redundancy
        if key := variable(word) or variable(unqualified):
            return Meaning(key)
        if word in _STATISTICS and _STATISTICS[word] != "target":
            return _statistic(_STATISTICS[word], "")
        if (of := _quantity(word)) is not None:
            return Meaning("claimed", of)
        if improvement := _IMPROVEMENT.fullmatch(word):
            return Meaning("improvement", "mpi" if improvement[1] else "")
        return self._of_resource(word) or self._qualified(word)

    def _resource(self, word: str) -> str | None:
        return self._resources.get(word) or self._symbols.get(word)

    def _of_resource(self, word: str) -> Meaning | None:
        if word in ("budget", "budgets", "limit"):
            return Meaning("budget", self._over)
        if word in self._symbols:  # W is a limit in one paper and a total in the next
            return Meaning("symbol", self._symbols[word])
        for role, rest in _affixes(word, _ROLES):
            if resource := self._resource(rest):
                return Meaning(role, resource)
        if slack := _SLACK.fullmatch(word):
            return Meaning("slack", f"#{slack[1]}" if slack[1] else "")
        return None

    def _qualified(self, word: str) -> Meaning | None:
        """A statistic with what it is of, in either order: best cost, R_max."""
        for statistic, rest in _affixes(word, _STATISTICS):
            if (of := "" if rest in _VALUES else _quantity(rest)) is not None:
                return _statistic(statistic, of)
            if statistic != "target" and (resource := self._resource(rest.removeprefix("total"))):
                return Meaning("total", resource) if statistic == "claimed" else _statistic(statistic, resource)
        return None


def variable(word: str) -> str | None:
    """The key of a design's variable, which may carry an index: n, n_i, z_j."""
    word = re.sub(r"(?:of|for|in|per)(?:each|every|the)?(?:component|subsystem|stage)s?$", _keep_counted, word)
    return VARIABLE_WORDS.get(word) or (VARIABLE_WORDS.get(word[:-1]) if word.endswith(("i", "j")) else None)


def _keep_counted(ending: re.Match[str]) -> str:
    """In "number of components" the ending is the heading's noun, and in "reliability of each component" its index."""
    return ending[0] if ending.string in VARIABLE_WORDS else "i"


def condition(text: str) -> str | None:
    """What a heading or a phrase names, if it is a value of the instance that no claim can set."""
    return _CONDITIONS.get(squash(split_unit(text)[0]))


def is_effort(text: str) -> bool:
    """Whether a heading says that its numbers are times, ranks or the like, and so no availabilities."""
    words = " ".join(re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_HEADING]).lower()))
    if words == "unavailability bound":  # in our own table of optima
        return True
    return _EFFORT.search(words) is not None and not re.search("availab|reliab|up time|down time", words)


def is_index(text: str) -> bool:
    """Whether it tells runs apart."""
    return (
        re.match(r"seed|run|trial|rep(?:lic|etit|$)|year|ref|epoch|step|gen$|id$|no$|index", squash(text)) is not None
    )


def is_tally(text: str) -> bool:
    """Whether it counts something. Its mean may look like a percentage, but not like a fraction."""
    return _COUNTED.search(squash(text)) is not None


def _quantity(word: str) -> str | None:
    return "" if _AVAILABILITY.fullmatch(word) else UNAVAILABILITY if _UNAVAILABILITY.fullmatch(word) else None


def _statistic(key: str, of: str) -> Meaning:
    """More availability is better, and so is less of anything else."""
    if key in ("min", "max"):
        key = "best" if (key == "max") == (of == "") else "worst"
    return Meaning(key, of)


def _affixes(word: str, table: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each key of ``table`` that is spelt at the start or the end of ``word``, with the rest of it."""
    if not (word.startswith(known := tuple(table)) or word.endswith(known)):  # nearly every word of prose
        return
    for spelling, key in table.items():
        if word.startswith(spelling):
            yield key, word[len(spelling) :]
            yield key, word[len(spelling) :].removeprefix("of")
        if word.endswith(spelling):
            yield key, word[: -len(spelling)]
