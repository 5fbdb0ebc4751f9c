"""The versions that a result was made with, as reports and result files record them."""

from __future__ import annotations

import platform
from contextlib import suppress
from importlib import metadata

from arap_verify.version import __version__


def versions(*libraries: str) -> dict[str, str]:
    """Ours, Python's, and those of the libraries behind every result and of any others named, where installed."""
    found = {"arap-verify": __version__, "Python": platform.python_version()}
    for name in ("numpy", "python-flint", *libraries):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
