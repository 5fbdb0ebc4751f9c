"""A user's function as the subject of an audit."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from arap_verify.errors import InputError, shown
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.own.subject import FIGURES, Figures, Subject, Trouble, number
from arap_verify.verify.audit.points import Points

SIGNATURE = "a formulation is called as function(counts, failure_rates, repair_rates)"
VARIABLES = {
    "counts": ("counts", "count", "n", "ns"),
    "failure_rates": ("failure_rates", "failure_rate", "lam", "lams", "lambdas", "lambda_", "lmbda", "λ"),
    "repair_rates": ("repair_rates", "repair_rate", "mu", "mus", "μ"),
    "reliabilities": ("reliabilities", "reliability", "r", "rs"),
}
"""The names by which a parameter, or a variable of a Pyomo model, is recognised."""
_ROLES = {name: role for role, names in VARIABLES.items() for name in names}
_DATA = {"instance": "instance", "design": "design", "t": "mission_time", "T": "operating_time"} | {
    name: name for name in ("mission_time", "operating_time")
}


def function_subject(instance: Instance, function: Callable[..., object]) -> Subject:
    """Raises InputError if there is no telling what to pass to ``function``."""
    by_position, by_keyword = _roles(function)

    def argument(role: str | inspect.Parameter, point: Points) -> object:
        if isinstance(role, inspect.Parameter):
            return role.default
        if role in Points._fields:
            return getattr(point, role)[0].copy()
        if role == "reliabilities":
            return np.exp(-point.failure_rates[0] * instance.mission_time)
        if role == "design":
            return point.design(instance, 0)
        return instance if role == "instance" else getattr(instance, role)

    def figures(point: Points) -> Figures:
        keywords = {name: argument(role, point) for name, role in by_keyword.items()}
        return _figures(function(*(argument(role, point) for role in by_position), **keywords))

    return Subject(figures)


def _roles(function: Callable[..., object]) -> tuple[list[str | inspect.Parameter], dict[str, str]]:
    """A parameter gets what its name asks for. Other names get counts, λ and μ in turn, unless they have a default."""
    if not callable(function):
        raise InputError(f"{shown(function)} is not a function; {SIGNATURE}")
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # a function written in C may have no signature
        return list(Points._fields), {}
    named: dict[str, str] = {}
    for parameter in parameters:
        role = _DATA.get(parameter.name) or _ROLES.get(parameter.name.lower())
        # A time with a default is the author's own datum, and part of what is audited. So is an N=5 after n.
        is_datum = role in ("mission_time", "operating_time", *named.values())
        if role and not (is_datum and parameter.default is not parameter.empty):
            named[parameter.name] = role
    taken = {"failure_rates" if role == "reliabilities" else role for role in named.values()}
    spare = [] if "design" in taken else [role for role in Points._fields if role not in taken]
    by_position: list[str | inspect.Parameter] = []
    by_keyword: dict[str, str] = {}
    for parameter in parameters:
        role, optional = named.get(parameter.name), parameter.default is not parameter.empty
        if parameter.kind is parameter.VAR_POSITIONAL:
            by_position, spare = [*by_position, *spare], []
        elif parameter.kind is parameter.VAR_KEYWORD:
            by_keyword |= {role: role for role in spare}
        elif role is None and not optional and (not spare or parameter.kind is parameter.KEYWORD_ONLY):
            raise InputError(f"nothing can be passed as {shown(parameter.name)}, so give it a default; {SIGNATURE}")
        elif parameter.kind is not parameter.KEYWORD_ONLY:
            by_position.append(role or (parameter if optional else spare.pop(0)))
        elif role:
            by_keyword[parameter.name] = role
    if not {"failure_rates", "reliabilities", "design"} & {*map(str, by_position), *by_keyword.values()}:
        raise InputError(f"the function takes no failure rates; {SIGNATURE}")
    return by_position, by_keyword


def _figures(result: Any) -> Figures:
    if isinstance(result, Mapping):
        given = {str(key).lower(): value for key, value in result.items()}
    else:
        given = {key: getattr(result, key) for key in FIGURES if hasattr(result, key)} or {"availability": result}
    if not given.keys() & FIGURES:
        raise Trouble(f"returned the keys {shown(list(given))}; use any of {', '.join(FIGURES)}")
    return {key: number(given[key], key) for key in FIGURES if key in given}
