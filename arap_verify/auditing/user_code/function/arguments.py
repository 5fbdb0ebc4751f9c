"""The ways in which a function might be meant to be called, the likeliest first.

A parameter's name binds: one called lam is never given reliabilities, though that would make its function agree.
Mean times and unreliabilities are never guessed, since taking one for the other is a known slip. Nor is any
order of the subsystems but the instance's.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import Parameter
from itertools import combinations, permutations, product

from arap_verify.auditing.points import COUNT, FAILURE, REPAIR, SPARES, TYPE, DesignSpace
from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.function.call import DESIGN, LAYOUTS, OUT, Argument
from arap_verify.auditing.user_code.variables import CATALOGUE, STRATEGIES, VARIABLES, is_sensible
from arap_verify.errors import InputError, shown, suggestion

SIGNATURE = "it takes a design, as function(counts, failure_rates, repair_rates) or in one vector, and returns numbers"
Arguments = tuple[Argument, ...]
_TIMES = {
    "t": "mission_time",
    "T": "operating_time",
    "mission_time": "mission_time",
    "operating_time": "operating_time",
}
_KEYWORDS = {"counts": "n", "failure_rates": "lambda", "repair_rates": "mu"}
_MOST_PARTS = 4  # of a design: counts, types, a rate or two, and spares never all have a choice


def parameters_of(function: Callable[..., object]) -> list[Parameter]:
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # a function written in C may have no signature
        return [Parameter("args", Parameter.VAR_POSITIONAL)]


def parse_arguments(text: str, parameters: Sequence[Parameter]) -> dict[str, Argument]:
    """From ``r, n`` or ``x=n+r, size=5``: by position, or by name. Raises InputError."""
    known, stated = [p.name for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)], {}
    if any(p.kind is p.VAR_POSITIONAL for p in parameters):
        known += [f"args[{k}]" for k in range(_MOST_PARTS)]
    for position, entry in enumerate(text.split(",")):
        name, _, contents = (part.strip() for part in entry.rpartition("="))
        layout, _, rest = contents.partition(" ")
        layout, contents = (layout, rest) if layout in LAYOUTS else ("joined", contents)
        if not name and position >= len(known):
            raise InputError(f"{position + 1} or more are given, and the function takes {len(known)}")
        name = name or known[position]
        if name not in known or name in stated:
            raise InputError(f"{shown(name)} is given twice, or is no parameter; {suggestion(name, known)}")
        stated[name] = _stated(name, contents, layout)
    return stated


def _stated(name: str, contents: str, layout: str) -> Argument:
    try:
        number = float(contents)
    except ValueError:
        variables = []
        for word in (word.strip() for word in contents.split("+")):
            if word not in VARIABLES and not names.variables_named(word, exactly=True):
                raise InputError(f"{shown(word)} is no variable of a design; {suggestion(word, VARIABLES)}") from None
            variables.append(word if word in VARIABLES else names.variables_named(word, exactly=True)[0])
        return Argument(name, tuple(variables), layout)
    if layout != "joined":
        raise InputError(f"{shown(name)} is one number, which has no layout; leave out {layout}")
    return Argument(name, datum=int(number) if number.is_integer() else number, source=f"{number:g}, as stated")


def candidates(
    function: Callable[..., object], space: DesignSpace, stated: Mapping[str, Argument], heed_names: bool = True
) -> Iterator[Arguments]:
    """Each gives the function a design. There are none if it has no parameter that could take one."""
    parameters = parameters_of(function)
    if any(argument.is_spread for argument in stated.values()):
        yield _around_a_spread(stated, parameters)
        return
    yield from _spread(parameters, space) if not stated else ()
    fixed = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    has_args, has_keywords = (
        any(p.kind is kind for p in parameters) for kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    )
    module = getattr(inspect.unwrap(getattr(function, "func", function)), "__globals__", {})
    least = max((k + 1 for k in range(_MOST_PARTS) if f"args[{k}]" in stated), default=0)
    for extra in range(least, _MOST_PARTS + 1 if has_args else 1):
        every = [*fixed, *(Parameter(f"args{k}", Parameter.POSITIONAL_ONLY) for k in range(extra))]
        labels = [*(p.name for p in fixed), *(f"args[{k}]" for k in range(extra))]
        choices, seen = [], set[str]()
        for parameter, label in zip(every, labels, strict=True):
            own = [stated[label]] if label in stated else _choices(parameter, label, space, module, seen, heed_names)
            choices.append([choice._replace(by_keyword=parameter.kind is parameter.KEYWORD_ONLY) for choice in own])
        for chosen in product(*choices):
            yield from _completed(chosen, space, has_keywords)


def _around_a_spread(stated: Mapping[str, Argument], parameters: Sequence[Parameter]) -> Arguments:
    """A spread fills parameters by position, so whatever is stated for a later one has to go by keyword."""
    positions = {"args[0]" if p.kind is p.VAR_POSITIONAL else p.name: k for k, p in enumerate(parameters)}
    in_order = sorted(stated.values(), key=lambda argument: positions.get(argument.name, len(parameters)))
    first = next(k for k, argument in enumerate(in_order) if argument.is_spread)
    return tuple(argument._replace(by_keyword=k > first) for k, argument in enumerate(in_order))


def _choices(
    parameter: Parameter, name: str, space: DesignSpace, module: Mapping[str, object], seen: set[str], heed_names: bool
) -> list[Argument]:
    """What the parameter may hold. An Argument with neither variables nor a source is open to any variables."""
    instance, is_optional = space.instance, parameter.default is not parameter.empty
    variables = names.variables_named(name, exactly=is_optional)
    variables = tuple(variable for variable in variables if is_sensible(variable, space) and variable not in seen)
    if variables and (heed_names or is_optional):
        seen.update(variables if len(variables) == 1 else ())  # so N=5 after n is a datum
        return [Argument(name, (variable,)) for variable in variables]
    if name == "instance":
        return [Argument(name, datum=instance, source="the Instance")]
    if name == DESIGN:
        return [Argument(name, source=DESIGN), Argument(name)]
    if is_optional:  # the author's own datum, and part of what is audited
        return [Argument(name, datum=parameter.default, source="left at its default")]
    if name == OUT:
        return [Argument(name, source=OUT)]
    if name in _TIMES:
        key = _TIMES[name] if instance.has_paper_arrays else "mission_time"
        return [Argument(name, datum=float(getattr(instance, key)), source=f"the instance's {key}")]
    if name in module and not callable(module[name]) and not inspect.ismodule(module[name]):
        return [Argument(name, datum=module[name], source="the value of that name in its module"), Argument(name)]
    return [Argument(name)]


def _completed(chosen: Arguments, space: DesignSpace, has_keywords: bool) -> Iterator[Arguments]:
    """Share out the rest of the design among the parameters that are open, in every order."""
    unfilled = [k for k, argument in enumerate(chosen) if not argument.variables and not argument.source]
    settled = {choice for argument in chosen for name in argument.variables for choice in VARIABLES[name].settles}
    takes_design = any(argument.source == DESIGN for argument in chosen)
    if not unfilled:
        if has_keywords and not takes_design:
            rest = {key: name for key, name in _KEYWORDS.items() if not settled & set(VARIABLES[name].settles)}
            if rest:
                yield (*chosen, *(Argument(key, (name,), by_keyword=True) for key, name in rest.items()))
        if settled or takes_design:
            yield chosen
            # A name such as components says what it holds, and not whether its rows are run together.
            if any(argument.variables[0] in CATALOGUE for argument in chosen if len(argument.variables) == 1):
                yield tuple(a._replace(layout="stacked") if set(a.variables) & set(CATALOGUE) else a for a in chosen)
        return
    for variables in _encodings(space, settled):
        for order, cuts in product(permutations(variables), combinations(range(1, len(variables)), len(unfilled) - 1)):
            groups = [order[start:end] for start, end in zip((0, *cuts), (*cuts, len(order)), strict=True)]
            has_rows = any(len(group) > 1 or group[0] in CATALOGUE for group in groups)
            for layout in ("joined", "interleaved", "paired", "stacked") if has_rows else ("joined",):
                filled = list(chosen)
                for k, group in zip(unfilled, groups, strict=True):
                    has_layout = len(group) > 1 or (group[0] in CATALOGUE and layout == "stacked")
                    filled[k] = chosen[k]._replace(variables=group, layout=layout if has_layout else "joined")
                yield tuple(filled)


def _encodings(space: DesignSpace, settled: set[int]) -> list[tuple[str, ...]]:
    """Each set of variables that spells out what is left of a design, and last the counts alone."""
    has_choice, is_paper = [row.any() for row in space.has_choice], space.instance.has_paper_arrays
    fitting: list[tuple[str, ...]] = [("n",)] if has_choice[COUNT] else [("n",), ()]
    if has_choice[TYPE]:
        fitting = [(*n, kind) for n in fitting for kind in ("types", "types-from-1")] + [(name,) for name in CATALOGUE]
    failure: list[tuple[str, ...]] = [("lambda",), ("r",), ("r-or-lambda",), ("r-non-repairable", "lambda-repairable")]
    repair: list[tuple[str, ...]] = [("mu",), ("mu-repairable",)]
    waiting = [(name,) for name in (*STRATEGIES, "spares", "active")] if has_choice[SPARES] else [()]
    rates = [
        own if has_choice[choice] else [(), *(own if is_paper else [])]
        for choice, own in ((FAILURE, failure), (REPAIR, repair))
    ]
    every = [sum(parts, ()) for parts in product(fitting, *rates, waiting)]
    every += [(*(name for name in names if name != "n"), "active") for names in every if {"n", "spares"} <= set(names)]
    found = []
    for variables in (*every, *fitting):
        left = tuple(name for name in variables if not settled >= set(VARIABLES[name].settles))
        if left and all(is_sensible(name, space) for name in left):
            found.append(left)
    return list(dict.fromkeys(found))


def _spread(parameters: Sequence[Parameter], space: DesignSpace) -> Iterator[Arguments]:
    """For f(x1, x2, ..., x10), and for f(*x)."""
    required = [p.name for p in parameters if p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD]
    is_variadic = not required and any(p.kind is p.VAR_POSITIONAL for p in parameters)
    if not is_variadic and len(required) < max(space.instance.size, 2):
        return
    named = [names.variables_named(name) for name in required]
    for variables in _encodings(space, set()):
        fits = is_variadic or len(required) == len(variables) * space.instance.size
        if fits and all(set(allowed) & set(variables) for allowed in named if allowed):
            for order, layout in product(permutations(variables), ("spread", "spread-interleaved")):
                yield (Argument(required[0] if required else "args[0]", order, layout),)
