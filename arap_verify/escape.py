"""Users' names and labels stay text, wherever they are written. HTML is escaped by the templates."""

from __future__ import annotations

import re

# Control characters, and the marks that reorder a line or start a new one.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LATEX = {char: rf"\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_RESERVED_FILES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def plain(text: str) -> str:
    """One line that a terminal shows as it stands: control characters become their escape codes."""
    return _INVISIBLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|#~&$!])", r"\\\1", plain(text))


def latex(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in plain(text))


def plot_label(text: str) -> str:
    """Matplotlib reads $...$ as mathematics, and hides a legend entry that starts with an underscore."""
    escaped = plain(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def spreadsheet_cell(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if re.match(r"'*\s*[=+\-@]|'*[\t\r]", text) else text


def file_name(text: str) -> str:
    """A name that is one ordinary file on Linux, macOS and Windows."""
    name = re.sub(r"[^A-Za-z0-9._-]+", "_", text)[:100].strip(".-") or "_"
    return f"_{name}" if _RESERVED_FILES.fullmatch(name) else name
