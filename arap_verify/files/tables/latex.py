"""The tables of a LaTeX source, as they would print. Nothing is run, and no macro is expanded."""

from __future__ import annotations

import re
from collections.abc import Iterator

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.files.tables.spans import Cell, Typeset, tables_of
from arap_verify.files.tables.table import Remark, Table

# Each environment, with how many arguments in braces come before its first cell.
_ENVIRONMENTS = {"tabular": 1, "tabular*": 2, "tabularx": 2, "tabulary": 2, "longtable": 1, "array": 1, "tblr": 1}
_BEGIN = re.compile(rf"\\begin\s*\{{({'|'.join(map(re.escape, _ENVIRONMENTS))})\}}")
_BARE_ROW = re.compile(r"&[^\n&]*+(?<=\\\\)\s*?$|&[^\n&\\]*+\\\\", re.MULTILINE)
# A percent sign in brackets, or between a number and the end of its cell, was not meant to start a comment.
_COMMENT = re.compile(r"(\\.|\(%\)|[0-9]%(?= *(?:&|\\\\)))|%[^\n]*")
_TOKEN = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}|\\[a-zA-Z]+|\\.|[{}&]", re.DOTALL)
_OPTIONS = re.compile(r"(?:\s*(?:\*|\[[^\[\]&]*\]|\([lr]+\)))*")
_ROW_SPACE = re.compile(r"\*?(?:\[[-0-9. ]*[a-z\\]+\])?")
_COMMAND = re.compile(r"\\([a-zA-Z]+|.)", re.DOTALL)
_SPAN = re.compile(r"\\multi(column|row)\s*(?:\[\w\])?\s*\{\s*(-?[0-9]{1,6})[.0-9]*\s*\}")
_CAPTION = re.compile(r"\\caption\b")
_SECTION, _FOOTNOTE = re.compile(r"\\(?:sub)*section\b\*?"), re.compile(r"\\footnote\b")
_FLOAT_MARK = re.compile(r"\\(?:(end)\s*\{(?:sub|sideways)?table\*?\}|begin\s*\{(?:tabular|longtable|table\*?\}))")
_ITEM = re.compile(r"\\item\b(?:\s*\[\$?\^?\{?([^\]${}]*)\}?\$?\])?|\\begin\s*\{\w+\}(?:\[[\w, ]*\])?|\\\\|\\par\b")
_LONGEST_NOTES = 5_000  # characters
_SIGNS = {"pm": "±", "times": "×", "cdot": "·", "sim": "~", "dag": "†", "dagger": "†", "ddag": "‡", "ddagger": "‡"}
_SIGNS |= {"ast": "*", "star": "*", "lambda": "λ", "mu": "μ", "sigma": "σ", "percent": "%", "le": "≤", "leq": "≤"}
_SIGNS |= dict.fromkeys(["dots", "ldots", "cdots"], "…") | dict.fromkeys(["textendash", "textemdash"], "–")
_SIGNS |= dict.fromkeys(["\\", ",", ";", ":", " ", "\n", "quad", "qquad", "newline"], " ") | {"textpm": "±"}
_SIGNS |= dict.fromkeys(["bar", "overline"], "mean ")
_SIGNS |= {sign: sign for sign in ("%", "&", "#", "_", "min", "max", "alpha", "beta")} | {"{": "(", "}": ")"}
_DOLLAR = "\uff04"  # stands for a printed $ while those of math are taken out
_SIGNS |= {"$": _DOLLAR, "textdollar": _DOLLAR, "euro": "€", "texteuro": "€", "pounds": "£", "ge": "≥", "geq": "≥"}
# How many arguments of each command print nothing.
_UNPRINTED = {
    name: count
    for count, names in enumerate(
        [
            "hline toprule midrule bottomrule addlinespace endhead endfirsthead endfoot endlastfoot bf it em rm sf tt "
            "sc bfseries itshape boldmath tiny scriptsize footnotesize small normalsize centering raggedright left "
            "vec hat tilde bm mathbf right displaystyle strut makecell thead shortstack ! ( ) - / ' ` ^ \" ~",
            "cline cmidrule hhline noalign rowcolor cellcolor color textcolor colorbox label caption hspace vspace "
            "phantom hphantom footnote rotatebox raisebox parbox Xhline arrayrulecolor",
            "multicolumn multirow rule resizebox setlength renewcommand",
            "specialrule",
        ]
    )
    for name in names.split()
}
_RAISED = ("textsuperscript", "tnote", "footnotemark")


def is_latex(text: str) -> bool:
    """A table's environment, or rows that were copied out of one."""
    return "\\" in text and bool(_BEGIN.search(text) or len(_BARE_ROW.findall(text[:100_000])) > 1)


def read_latex(text: str) -> list[Table]:
    caps.require_within(text.count("&") + text.count("\\") + text.count("{"), caps.CELLS, "cells and commands")
    if not _BEGIN.search(text):
        text = f"\\begin{{tabular}}{{}}{text}\\end{{tabular}}"
    text = _COMMENT.sub(lambda found: found[1] or "", text)
    tables, end, floats_end, line = [], 0, 0, 1
    while begin := _BEGIN.search(text, end):
        before = text[max(end, floats_end) : begin.start()]
        start = _after_arguments(text, begin.end(), _ENVIRONMENTS[begin[1]])
        line += text.count("\n", end, start)
        rows, end = _rows(text, start, line)
        line += text.count("\n", start, end)
        floats_end = _end_of_float(text, end)
        after = text[end:floats_end]
        caption = _last_argument(_CAPTION, before) or _last_argument(_CAPTION, text[start:floats_end])
        caption = f"{_last_argument(_SECTION, before)} {caption}".strip()
        notes = [_argument(text, found.end()) for found in _FOOTNOTE.finditer(text, start, end)]
        notes += _ITEM.sub(lambda item: f"\n\n^{item[1]} " if item[1] else "\n\n", after).split("\n\n")
        printed = (" ".join(printed_text(note).split()) for note in notes)
        tables.append(Typeset(rows, caption, tuple(Remark(line + 1, note) for note in printed if note.strip("[]"))))
    return tables_of(tables, covered_cells_written=True)


def _end_of_float(text: str, end: int) -> int:
    """A caption or notes may follow the rows, up to the end of their table environment."""
    following = _FLOAT_MARK.search(text, end, end + _LONGEST_NOTES)
    return following.start() if following and following[1] else end


def _last_argument(command: re.Pattern[str], source: str) -> str:
    found = [*command.finditer(source)]
    return " ".join(printed_text(_argument(source, found[-1].end())).split()) if found else ""


def _argument(source: str, start: int) -> str:
    source = source[start : start + _LONGEST_NOTES]
    return source[: _after_arguments(source, 0, 1)]


def printed_text(source: str) -> str:
    """What a cell prints. A command that isn't known prints its arguments, or else its own name."""
    source = _BEGIN.sub(r"\\cline", source).replace("\\end{", "\\cline{").replace("~", " ")
    pieces, position = [], 0
    while command := _COMMAND.search(source, position):
        pieces.append(source[position : command.start()])
        name, position = command[1], command.end()
        if name in _SIGNS:
            pieces.append(_SIGNS[name])
        elif name in _UNPRINTED:
            position = _after_arguments(source, position, _UNPRINTED[name]) if name.isalpha() else position
        elif name in _RAISED:
            pieces.append("^")
        elif name.startswith(("cite", "ref")):
            start, position = position, _after_arguments(source, position, 1)
            pieces.append(f" [{source[start:position].rpartition('{')[2].rstrip('}')}]")
        elif not source[position : position + 9].lstrip().startswith("{"):
            pieces.append(f" {name} ")
    # The space keeps the digits of two arguments apart.
    text = "".join([*pieces, source[position:]]).replace("}{", "} {").replace("{,}", ",")
    return re.sub(r"[{}$]", "", text).replace("---", "–").replace("--", "–").replace(_DOLLAR, "$")


def _rows(text: str, start: int, line: int) -> tuple[list[tuple[int, list[Cell]]], int]:
    """The rows of the environment whose body is at ``start``, and where it ends."""
    rows: list[tuple[int, list[Cell]]] = []
    cells: list[Cell] = []
    counted, first_line = start, line
    for source, mark, end in _cell_sources(text, start, line):
        if not cells:
            # Rules stand on lines of their own above a row, so its line is where its first cell ends.
            line += text.count("\n", counted, end - 1)
            counted, first_line = end - 1, line
        spans = {kind: int(count) for kind, count in _SPAN.findall(source)}
        cells.append(Cell(printed_text(source), spans.get("column", 1), spans.get("row", 1)))
        if mark != "&":
            rows.append((first_line, cells))
            cells = []
    return [row for row in rows if len(row[1]) > 1 or row[1][0].text.strip()], end


def _cell_sources(text: str, start: int, line: int) -> Iterator[tuple[str, str, int]]:
    """Each cell's source, the mark that ends it, and where that mark ends."""
    depth = 0
    for token in _TOKEN.finditer(text, start):
        mark = token[0]
        depth += (mark == "{" or mark.startswith("\\begin")) - (mark == "}" or mark.startswith(("\\end{", "\\end ")))
        if depth < 0 and mark == "}":
            break
        if depth < 0 or (depth == 0 and mark in ("&", "\\\\", "\\tabularnewline")):
            yield text[start : token.start()], mark, token.end()
            if depth < 0:
                return
            space = _ROW_SPACE.match(text, token.end()) if mark != "&" else None
            start = space.end() if space else token.end()
    raise InputError(
        f"line {line}: the table that starts here has no \\end, or its braces don't match; copy the whole environment, "
        "and write a percent sign as \\%"
    )


def _after_arguments(text: str, position: int, count: int) -> int:
    """Where ``count`` arguments end, with the optional ones before each."""
    for argument in range(count or 1):
        options = _OPTIONS.match(text, position)
        # A rule may be followed by a row whose label is a citation, such as [12].
        if options and (count or re.search(r"[a-z]", options[0])):
            position = options.end()
            if options[0].endswith("*") and count == 2 and argument == 1:  # \multirow{2}*{text}
                continue
        if count:
            position = _after_group(text, position)
    return position


def _after_group(text: str, position: int) -> int:
    if not text[position : position + 200].lstrip().startswith("{"):
        return position
    depth = 0
    for token in _TOKEN.finditer(text, position):
        depth += (token[0] == "{") - (token[0] == "}")
        if depth == 0:
            return token.end()
    return len(text)
