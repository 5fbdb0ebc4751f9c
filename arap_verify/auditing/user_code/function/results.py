"""Taking apart what a function returns: a number, a tuple, a dict or an object, nested in any way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from arap_verify.auditing.user_code import names
from arap_verify.auditing.user_code.running import CodeFailure, Values, as_number
from arap_verify.errors import shown
from arap_verify.problem.instance import Instance

FIRST = "[0]"
"""The label of a lone number too, since code often returns a bare penalty in place of its usual tuple."""
_PROPERTIES = ("availability", "reliability", "unavailability", "unreliability", "cost", "weight", "volume")
_LONGEST, _DEEPEST = 64, 4  # of a container, and of their nesting: anything beyond is taken for data, and ignored
_FIX = "return a number, or a tuple or dict of numbers"


@dataclass
class ResultReader:
    """It remembers the ``keys`` that lead to each label, and why each part that holds no number is ``ignored``."""

    instance: Instance
    keys: dict[str, tuple[str, ...]] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)

    def numbers(self, result: object) -> Values:
        """Each number under a label such as ``cost``, ``[1]`` or ``g[2]``. Raises CodeFailure if there is none."""
        found: Values = {}
        self._collect(result, "", (), found, 0)
        if not found:
            raise CodeFailure(f"returned {shown(result)}; {_FIX}")
        return found

    def _collect(self, value: Any, label: str, keys: tuple[str, ...], found: Values, depth: int) -> None:
        if (number := as_number(value)) is not None:
            found[label or FIRST], self.keys[label or FIRST] = number, keys
        elif depth < _DEEPEST and (members := _members(value)) is not None and len(members) <= _LONGEST:
            for key, member in members.items():
                self._collect(member, f"{label}.{key}" if label else str(key), (*keys, str(key)), found, depth + 1)
        elif depth < _DEEPEST and (items := _items(value)) is not None:
            if self._is_detail(items, keys, depth):
                self.ignored[label or FIRST] = f"it holds {len(items):,} values"
                return
            for position, item in enumerate(items):
                self._collect(item, f"{label}[{position}]", keys, found, depth + 1)
        elif keys and self._names_a_figure(keys[-1]):
            raise CodeFailure(f"returned {shown(value)} as {label}, which is not a number")
        elif label:
            self.ignored[label] = "it is not a number"

    def _is_detail(self, items: Sequence[Any], keys: tuple[str, ...], depth: int) -> bool:
        """A list with an entry for each subsystem is the design, or its parts' reliabilities, and no figure."""
        words = set(names.words_in(keys[-1])) if keys else set()
        if len(items) > _LONGEST:
            return True
        if not depth or words & (names.CONSTRAINT | names.SLACK | names.OBJECTIVE):
            return False
        is_per_subsystem = len(items) % self.instance.size == 0 and len(items) > 1
        return is_per_subsystem and (bool(keys) or len(items) != len(self.instance.limits))

    def _names_a_figure(self, key: str) -> bool:
        words = names.telling_words(key)
        is_chance = " ".join(words) in names.AVAILABILITY | names.UNAVAILABILITY | names.OBJECTIVE
        return is_chance or names.resource_named(words, self.instance.limits) is not None


def _members(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    if hasattr(value, "to_dict") and hasattr(value, "index"):  # a pandas Series
        return dict(value.to_dict()) if all(isinstance(key, str) for key in value.index) else None
    if isinstance(value, type) or callable(value) or _items(value) is not None:
        return None
    own = [entry.name for entry in fields(value)] if is_dataclass(value) else list(getattr(value, "__dict__", ()))
    public = [name for name in (*_PROPERTIES, *own) if not name.startswith("_") and hasattr(value, name)]
    return {name: getattr(value, name) for name in public} or None


def _items(value: Any) -> Sequence[Any] | None:
    if isinstance(value, list | tuple):
        return value
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return list(array.ravel() if array.size == max(array.shape, default=1) else array) if array.ndim else None
    return None
