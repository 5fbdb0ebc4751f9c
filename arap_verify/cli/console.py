"""Output that survives a console whose encoding lacks Greek letters, and users' code that prints."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

_SPELLINGS = {
    **{"λ": "lambda", "μ": "mu", "α": "alpha", "β": "beta", "ε": "epsilon", "θ": "theta", "∞": "infinity"},
    **{"≤": "<=", "≥": ">=", "−": "-", "–": "-", "×": "x", "·": "*", "→": "->", "…": "...", "±": "+/-", "²": "^2"},
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(char) or char.encode("unicode_escape").decode() for char in missing), error.end


def spell_out_missing_symbols() -> None:
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Keep what a user's heuristic prints, from Python or from C, out of our output."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
