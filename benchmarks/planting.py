"""Put a mutant into the checker's code in a running process, for mutants.py."""

from __future__ import annotations
import __future__

import ast
import gc
import importlib
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType

from mutations import SUPPLIED, Mutant

ROOT = Path(__file__).resolve().parents[1]
PROOF = ROOT / "arap_verify" / "proof"
Functions = dict[tuple[str, str], list[FunctionType]]


def functions_of_the_checker() -> Functions:
    """By file and qualified name."""
    functions: Functions = defaultdict(list)
    for function in gc.get_objects():
        if type(function) is FunctionType and function.__code__.co_filename.startswith(str(PROOF)):
            functions[function.__code__.co_filename, function.__code__.co_qualname].append(function)
    return functions


def plant(mutant: Mutant, functions: Functions) -> None:
    forget_cached_results()
    path = str(mutant.path)
    module = ".".join(mutant.path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    names = vars(importlib.import_module(module))
    for name, source in SUPPLIED.items():
        names.setdefault(name, getattr(importlib.import_module(source), name))
    code = compile(ast.Module([mutant.statement], []), path, "exec", __future__.annotations.compiler_flag)
    if in_function(mutant):
        # Others hold the function itself, so its code is changed in place.
        for inner in codes_in(code):
            for function in functions[path, inner.co_qualname]:
                if function.__code__.co_firstlineno == inner.co_firstlineno and "<locals>" not in inner.co_qualname:
                    # A method that has lost its call of super() must still take its class.
                    function.__code__ = inner.replace(co_freevars=function.__code__.co_freevars)
        return
    before = dict(names)
    exec(code, names)
    for statement in ast.parse(mutant.path.read_bytes()).body:  # later constants may be worked out from this one
        if isinstance(statement, ast.Assign) and statement.lineno > mutant.top.lineno:
            read = {node.id for node in ast.walk(statement.value) if isinstance(node, ast.Name)}
            if any(names[name] is not before[name] for name in read & before.keys()):
                exec(compile(ast.Module([statement], []), path, "exec"), names)
    for user in [user for name, user in sys.modules.items() if name.startswith(("arap_verify", "tests"))]:
        for key, old in before.items():
            if names[key] is not old and vars(user).get(key) is old:
                setattr(user, key, names[key])


def in_function(mutant: Mutant) -> bool:
    functions = [node for node in ast.walk(mutant.statement) if isinstance(node, ast.FunctionDef)]
    return any(node.body[0].lineno <= mutant.lines[0] <= node.end_lineno for node in functions)


def codes_in(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes_in(constant)


def forget_cached_results() -> None:
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("arap_verify.proof") else ():
            getattr(value, "cache_clear", lambda: None)()
