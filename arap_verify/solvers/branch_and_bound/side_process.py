"""Call a function of this package in another Python, whatever kind of process this one is."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable

from arap_verify.parallel.leftovers import GuardedProcess


def start(function: Callable[..., None], *arguments: object) -> GuardedProcess | None:
    """None if no process can be started; ``kill`` any other in the end. The arguments are passed as text."""
    call = f"from {function.__module__} import {function.__name__} as call; call(*{arguments!r})"
    code, quiet = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; {call}", subprocess.DEVNULL
    try:
        return GuardedProcess([sys.executable, "-c", code], stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None
