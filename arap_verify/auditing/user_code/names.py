"""What the names in a user's code say: of a parameter, a returned key, a function, or a Pyomo component."""

from __future__ import annotations

import re
from collections.abc import Mapping

from arap_verify.auditing.user_code.variables import CATALOGUE


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


AVAILABILITY = _words("availability reliability avail rel a r rs as rsys asys survival")
UNAVAILABILITY = _words("unavailability unreliability unavail unrel u q qs us failure fail down pf")
OBJECTIVE = _words("objective objectives obj objs f fx fun fitness fit score goal quality y")
MINIMISED = _words("objective obj loss cost error minimise minimize min minus complement")
NEGATED = _words("neg negative negated minus")
CONSTRAINT = _words("g gx constraint constraints con cons constr ineq excess over")
SLACK = _words("slack slacks remaining margin margins left")
FEASIBLE = _words("feasible feasibility valid ok satisfied")
VIOLATION = _words("violation violations violated viol cv penalty infeasible infeasibility")
BOOKKEEPING = _words("time seconds elapsed runtime duration seed id index iteration generation evaluations calls")
_RESOURCE_SYNONYMS = {
    "cost": ("price", "spend", "spent", "expense"),
    "weight": ("mass", "wt"),
    "volume": ("vol", "space"),
}
_FILLERS = _words(
    "the of is total tot sum overall system sys value val used use usage get calc calculate compute eval evaluate "
    "check func function fn probability prob mission steady state point penalised penalized"
)
_CONTAINERS = _words("i j vec vector list lst arr array values vals all of per each subsystem sub level levels")
_VARIABLE_NAMES = {
    ("n",): "n ns count counts redundancy redundancies num nums n_components num_components n_comp units copies",
    ("r", "r-non-repairable"): "r rs rel reliability reliabilities component_reliability component_reliabilities",
    ("q",): "unreliability unreliabilities",
    ("lambda", "lambda-repairable"): "lam lams lambda lambdas lambda_ lamda lambd lmbda λ failure_rate failure_rates",
    ("mu", "mu-repairable"): "mu mus μ repair_rate repair_rates",
    ("mttf",): "mttf mtbf",
    ("mttr",): "mttr",
    ("types", "types-from-1"): "type types kind kinds choice choices component_type component_types",
    (*CATALOGUE, "n"): "components parts mix",
    ("spares",): "spare spares n_spares n_standby n_s n_cold",
    ("active",): "n_active n_a running",
    ("standby", "strategy", "strategy-words"): "strategy strategies is_standby",
    ("standby", "spares"): "standby cold",
}
_VARIABLES = {name: variables for variables, names in _VARIABLE_NAMES.items() for name in names.split()}


def words_in(name: str) -> list[str]:
    """The words of snake_case, camelCase or plain text, in lower case and with no numbers."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def telling_words(name: str) -> list[str]:
    """The words that say what is meant: ``calc_total_cost`` has only cost."""
    return [word for word in words_in(name) if word not in _FILLERS]


def resource_named(words: list[str], limits: Mapping[str, float]) -> str | None:
    """The one resource that the words name: in full, in the plural, by a synonym or by its initial."""
    spelt = " ".join(words)
    in_full = [name for name in limits if spelt and " ".join(telling_words(name)) in (spelt, spelt.removesuffix("s"))]
    loosely = [
        name
        for name in limits
        if spelt in (name[0].lower(), f"{name[0].lower()}s", *_RESOURCE_SYNONYMS.get(name.lower(), ()))
    ]
    if spelt in AVAILABILITY | UNAVAILABILITY | OBJECTIVE:
        loosely = []
    found = in_full or loosely
    return found[0] if len(found) == 1 else None


def variables_named(name: str, exactly: bool = False) -> tuple[str, ...]:
    """The design variables that a parameter's name allows, as ``r_vec`` allows r. Empty if it says nothing."""
    if exactly or name.lower() in _VARIABLES:
        return _VARIABLES.get(name.lower(), ())
    spelt = "_".join(word for word in words_in(name) if word not in _CONTAINERS)
    stems = (spelt, spelt.removesuffix("s"), spelt.removesuffix("i"), spelt.removesuffix("j"))
    return next((_VARIABLES[stem] for stem in stems if stem in _VARIABLES), ())
