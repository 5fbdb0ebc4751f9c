"""Small faults to plant in a Python file, for mutants.py."""

from __future__ import annotations

import ast
import builtins
import copy
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

# A comparison is loosened or tightened at its boundary, and turned round.
COMPARISONS = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
}
OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult}
_PAIRS = "min max, any all, lower upper, low high, floor ceil, gt ge, le lt, bisect_left bisect_right, if_up if_down"
NAMES = {a: b for pair in _PAIRS.split(", ") for a, b in (pair.split(), pair.split()[::-1])}
NAMES |= {"non_negative": "exact", "positive": "exact", "finite": "(lambda value: value)"}
# What a swapped name may need that its file doesn't import. planting.py supplies these, or the mutant would only crash.
SUPPLIED = {"exact": "arap_verify.proof.reading", "bisect_left": "bisect", "bisect_right": "bisect"}
SUPPLIED |= dict.fromkeys(("gt", "ge", "le", "lt"), "operator")
# These only count work and enforce sizes. They can refuse a certificate, and can't make one pass.
ACCOUNTING_CALLS = ("spend", "spend_on_rationals", "require_within")
ACCOUNTING_NAMES = ("steps", "steps_a_term", "operations", "height", "strict", "frozen")


@dataclass(frozen=True)
class Mutant:
    """The fault is ``replacement``, put at the end of ``route`` from ``top``, a top-level statement of the file.

    ``label`` is the line, with ⟦ ⟧ around what is changed, and what that becomes. No other mutant of the same ``place``
    has it: where a function has a line twice, it ends as in "(2 of 3)". So a label lapses when its line is edited.
    """

    path: Path
    scope: str
    lines: range
    label: str
    top: ast.stmt
    route: Route
    replacement: ast.AST

    @cached_property
    def statement(self) -> ast.stmt:
        """``top``, with the fault in it."""
        statement = copy.deepcopy(self.top)
        _put(statement, self.route, self.replacement)
        return ast.fix_missing_locations(statement)

    @property
    def place(self) -> str:
        return f"{self.path.as_posix().split('/proof/')[-1]}:{self.scope}"

    @property
    def key(self) -> tuple[str, str]:
        return self.place, self.label


def mutants_of(path: Path) -> list[Mutant]:
    source, mutants = path.read_bytes(), []
    for top in ast.parse(source).body:
        known = {*SUPPLIED, *vars(builtins), *(node.id for node in ast.walk(top) if isinstance(node, ast.Name))}
        for route, node, scope, lines in _sites(top, (), "", range(0)):
            for replacement in _faults(node):
                if isinstance(replacement, ast.Name) and replacement.id not in known:
                    continue
                placed = ast.copy_location(copy.deepcopy(replacement), node)
                label = f"{_marked(source, node)} → {_text(replacement)}"
                mutants.append(Mutant(path, scope or "(top)", lines, label, top, route, placed))
    return _with_twins_numbered(mutants)


def _marked(source: bytes, node: ast.AST) -> str:
    """The node within its own lines; of an ``if``, only the test. The parser counts columns in bytes."""
    inner = node.test if isinstance(node, ast.If) else node
    lines = source.splitlines()[node.lineno - 1 : inner.end_lineno]
    lines[-1] = lines[-1][: inner.end_col_offset] + "⟧".encode() + lines[-1][inner.end_col_offset :]
    lines[0] = lines[0][: node.col_offset] + "⟦".encode() + lines[0][node.col_offset :]
    return " ".join(b" ".join(lines).decode().split())


def _with_twins_numbered(mutants: list[Mutant]) -> list[Mutant]:
    totals, seen, numbered = Counter(mutant.key for mutant in mutants), Counter[tuple[str, str]](), []
    for mutant in mutants:
        seen[mutant.key] += 1
        number = f" ({seen[mutant.key]} of {totals[mutant.key]})" if totals[mutant.key] > 1 else ""
        numbered.append(replace(mutant, label=mutant.label + number))
    return numbered


Route = tuple[tuple[str, int | None], ...]


def _sites(node: ast.AST, route: Route, scope: str, lines: range) -> Iterator[tuple[Route, ast.AST, str, range]]:
    """Each node that may be changed, the way to it, its function, and the lines of its statement."""
    if isinstance(node, ast.JoinedStr | ast.Import | ast.ImportFrom) or _is_accounting(node):
        return
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        scope = f"{scope}.{node.name}".lstrip(".")
    if isinstance(node, ast.stmt):
        lines = range(node.lineno, (node.body[0].lineno if hasattr(node, "body") else node.end_lineno) + 1)
    if route:
        yield route, node, scope, lines
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns", "decorator_list", "bases", "exc"):
            for index, child in enumerate(value) if isinstance(value, list) else [(None, value)]:
                if isinstance(child, ast.AST):
                    yield from _sites(child, (*route, (field, index)), scope, lines)


def _is_accounting(node: ast.AST) -> bool:
    match node:
        case ast.Expr(ast.Call(function)):
            return ast.unparse(function).endswith(ACCOUNTING_CALLS)
        case ast.FunctionDef(name) if name in ("size_of", "_comparing", "height_of", "spend_on_rationals"):
            return True
        case ast.Assign([ast.Name(name)]) | ast.AugAssign(ast.Name(name)) | ast.keyword(name):
            return name in ACCOUNTING_NAMES
    return False


def _faults(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Compare(left, operators, rights):
            for i, operator in enumerate(operators):
                for other in COMPARISONS[type(operator)]:
                    yield ast.Compare(left, [*operators[:i], other(), *operators[i + 1 :]], rights)
            if len(operators) == 2:
                yield ast.Compare(left, operators[:1], rights[:1])
                yield ast.Compare(rights[0], operators[1:], rights[1:])
        case ast.BoolOp(operator, values):
            for i in range(len(values)):
                rest = values[:i] + values[i + 1 :]
                yield rest[0] if len(rest) == 1 else ast.BoolOp(operator, rest)
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            yield ast.BinOp(left, OPERATORS[type(operator)](), right)
            yield left
            if isinstance(operator, ast.Add | ast.Mult):
                yield right
        case ast.UnaryOp(ast.Not() | ast.USub(), operand):
            yield operand
        case ast.IfExp(_, body, otherwise):
            yield from (body, otherwise)
        case ast.If(_, body, otherwise):
            yield from (ast.If(ast.Constant(truth), body, otherwise) for truth in (True, False))
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield from (ast.Constant(value + step) for step in (1, -1) if value <= 8)
        case ast.Name(name, ast.Load()) if name in NAMES:
            yield ast.parse(NAMES[name], mode="eval").body
        case ast.Attribute(_, "finite", ast.Load()):
            yield ast.parse(NAMES["finite"], mode="eval").body
        case ast.Attribute(value, name, ast.Load()) if name in NAMES:
            yield ast.Attribute(value, NAMES[name], ast.Load())
        case ast.Expr(ast.Call()) | ast.AugAssign() | ast.Continue() | ast.Break():
            yield ast.Pass()


def _put(node: ast.AST, route: Route, replacement: ast.AST) -> None:
    for field, index in route[:-1]:
        node = getattr(node, field) if index is None else getattr(node, field)[index]
    field, index = route[-1]
    if index is None:
        setattr(node, field, replacement)
    else:
        getattr(node, field)[index] = replacement


def _text(node: ast.AST) -> str:
    return ast.unparse(ast.fix_missing_locations(copy.deepcopy(node))).splitlines()[0]
