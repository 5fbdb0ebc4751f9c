"""One way of calling a user's function: what each parameter holds, and in what kind of container."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from arap_verify.auditing.points import DesignSpace, Points
from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.variables import IN_RELIABILITIES, VARIABLES

LAYOUTS = {
    "joined": "{}",
    "interleaved": "subsystem by subsystem, {}",
    "paired": "a row for each subsystem, with {}",
    "stacked": "a row each of {}",
    "spread": "one number to a parameter, {}",
    "spread-interleaved": "one number to a parameter, subsystem by subsystem, {}",
}
CONTAINERS = {
    "array": "NumPy arrays",
    "list": "Python lists",
    "floats": "NumPy arrays of floats",
    "row": "arrays with one row, as for a population of one",
    "object": "objects that hold them as attributes",
}
DESIGN, OUT = "design", "out"


class Argument(NamedTuple):
    """It holds ``variables`` of the design in a ``layout``; or else it is the ``datum`` that comes from ``source``."""

    name: str
    variables: tuple[str, ...] = ()
    layout: str = "joined"
    datum: object = None
    source: str = ""
    by_keyword: bool = False

    @property
    def is_spread(self) -> bool:
        """Whether it fills several parameters, from the one of its name on."""
        return self.layout.startswith("spread")

    @property
    def text(self) -> str:
        """As ``--arguments`` takes it."""
        return f"{self.name}={'' if self.layout == 'joined' else f'{self.layout} '}{'+'.join(self.variables)}"

    @property
    def words(self) -> str:
        if not self.variables:
            return f"{self.name} is {_SOURCES.get(self.source, self.source)}"
        contents = ", then ".join(VARIABLES[variable].words for variable in self.variables)
        return f"{self.name} holds {LAYOUTS[self.layout].format(contents)}"


_SOURCES = {DESIGN: "the Design", OUT: "a dict for it to fill, as in pymoo"}


@dataclass(frozen=True)
class Call:
    function: Callable[..., object]
    space: DesignSpace
    arguments: tuple[Argument, ...]
    container: str = "array"

    @property
    def in_reliabilities(self) -> bool:
        return any(variable in IN_RELIABILITIES for argument in self.arguments for variable in argument.variables)

    @property
    def fills_out(self) -> bool:
        return any(argument.source == OUT for argument in self.arguments)

    def __call__(self, point: Points) -> object:
        """What the function returns for one design. It gets new containers, since it may write to them."""
        by_position, by_keyword, out = list[object](), dict[str, object](), dict[str, object]()
        for argument in self.arguments:
            if argument.is_spread:
                by_position += self._entries(argument, point)
                continue
            value = out if argument.source == OUT else self._value(argument, point)
            if argument.by_keyword:
                by_keyword[argument.name] = value
            else:
                by_position.append(value)
        result = self.function(*by_position, **by_keyword)
        return out if result is None and out else result

    def variables(self, point: Points) -> dict[str, Any]:
        """The design, under the function's own parameter names."""
        found = {argument.name: self._entries(argument, point) for argument in self.arguments if argument.variables}
        return found or point.design(self.space.instance, 0).to_json()

    def _entries(self, argument: Argument, point: Points) -> list[Any]:
        columns = [VARIABLES[variable].of(self.space, point) for variable in argument.variables]
        if argument.layout == "stacked":
            return columns if len(columns) > 1 else list(_flat(columns))
        if argument.layout in ("joined", "spread"):
            return columns[0] if len(columns) == 1 and argument.layout == "joined" else list(_flat(columns))
        rows = [list(_flat(list(row))) for row in zip(*columns, strict=True)]
        return rows if argument.layout == "paired" else list(_flat(rows))

    def _value(self, argument: Argument, point: Points) -> object:
        if not argument.variables:
            return point.design(self.space.instance, 0) if argument.source == DESIGN else argument.datum
        entries = self._entries(argument, point)
        if self.container == "list":
            return entries
        if self.container == "object":
            return _Individual(self, argument, point)
        array = _array(entries, float if self.container == "floats" else None)
        return np.asarray(array)[None] if self.container == "row" else array


class _Individual:
    """Stands in for an author's own class. An attribute named like a variable is that one; any other is the vector."""

    def __init__(self, call: Call, argument: Argument, point: Points) -> None:
        vars(self)["_source"] = (call, argument, point)

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        call, argument, point = vars(self)["_source"]
        allowed = names.variables_named(name)
        chosen = tuple(variable for variable in argument.variables if variable in allowed)
        if allowed and not chosen:
            raise AttributeError(name)
        return _array(call._entries(Argument(name, chosen) if chosen else argument, point), None)


def _flat(values: list[Any]) -> Iterator[Any]:
    for value in values:
        yield from _flat(value) if isinstance(value, list) else (value,)


def _array(entries: list[Any], kind: type | None) -> Any:
    """Rows of unequal length stay a list of arrays, and numbers beside words keep their own types."""
    if entries and isinstance(entries[0], list) and len(set(map(len, entries))) > 1:
        return [np.array(row, dtype=kind) for row in entries]
    return np.array(entries, dtype=object if any(isinstance(value, str) for value in _flat(entries)) else kind)
