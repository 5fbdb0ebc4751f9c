"""An instance's ``paths``, as users give them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion


def checked_paths(key: str, given: object, names: Sequence[str]) -> tuple[tuple[str, ...], ...]:
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f'{key} is {shown(given)}; write lists of names such as [["S1", "S2"], ["S3"]], or omit it')
    caps.require_within(len(given), caps.PATHS, key)
    known = set(names)
    for position, path in enumerate(given, 1):
        with located(f"{key}, path {position}"):
            if not isinstance(path, list | tuple) or not path:
                raise InputError(f'{shown(path)} is not a path; write a list of names such as ["S1", "S2"]')
            for name in path:
                if not isinstance(name, str) or name not in known:
                    raise InputError(f"no subsystem is named {shown(name)}; {suggestion(name, names)}")
            if len(set(path)) < len(path):
                raise InputError(f"{shown(Counter(path).most_common(1)[0][0])} is listed twice; list it once")
    return tuple(tuple(path) for path in given)
