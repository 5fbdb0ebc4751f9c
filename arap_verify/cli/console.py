"""Output that survives a console whose encoding lacks Greek letters."""

from __future__ import annotations

import codecs
import io
import sys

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
