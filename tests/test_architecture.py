"""The direction of imports, as docs/architecture.md draws it."""

import ast
import re
from pathlib import Path

import pytest

import arap_verify
from arap_verify import proof

PACKAGE = Path(arap_verify.__file__).parent
LAYERS = [
    {"version", "errors"},
    {"caps", "escape", "reading", "compiling"},
    {"parallel", "proof", "problem"},
    {"designs"},
    {"files"},
    {"formulation"},
    {"heuristics"},
    {"solvers"},
    {"comparing", "checking", "auditing"},
    {"suites"},
    {"report"},
    {"cli"},
    {"__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def imports(module):
    """Everything that a module imports, inside functions too."""
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import, which this test can't follow"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def room(module):
    return module.parts[0].removesuffix(".py")


def test_imports_run_one_way():
    wrong = [
        f"{module} imports {name}"
        for module in MODULES
        for name in imports(module)
        if name.startswith("arap_verify.")
        and (other := name.split(".")[1]) != room(module)
        and LEVEL[other] >= LEVEL[room(module)]
    ]
    assert wrong == []


def test_the_checker_shares_only_errors_and_caps_with_the_rest():
    used = {name for module in MODULES if room(module) == "proof" for name in imports(module)}
    assert {name.split(".")[1] for name in used if name.startswith("arap_verify.")} == {"proof", "errors", "caps"}
    assert not {name.split(".")[0] for name in used} & {"numpy", "scipy", "pyomo", "highspy"}


def uses_of_the_checker():
    """Each package outside it, with a name that it imports, less ``arap_verify.proof.``."""
    return {
        (room(module), name.removeprefix("arap_verify.proof."))
        for module in MODULES
        for name in imports(module)
        if room(module) != "proof" and name.split(".")[:2] == ["arap_verify", "proof"]
    }


def test_the_rest_reach_the_checker_through_its_face_and_use_all_of_it():
    assert {name for _, name in uses_of_the_checker()} == set(proof.__all__)


def test_only_solvers_use_what_the_searches_share_with_the_checker():
    _, shared = (PACKAGE / "proof" / "__init__.pyi").read_text(encoding="utf-8").split("# For solvers alone")
    names = set(re.findall(r" as (\w+)", shared))
    assert {package for package, name in uses_of_the_checker() if name in names} == {"solvers"}


@pytest.mark.parametrize("name", arap_verify.__all__)
def test_each_public_name_loads_and_is_documented(name):
    assert getattr(arap_verify, name) is not None
    assert f"`{name}" in (Path(__file__).parents[1] / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
