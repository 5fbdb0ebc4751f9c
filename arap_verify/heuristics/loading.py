"""From a name, ``module:function`` or ``file.py:function`` to a heuristic."""

from __future__ import annotations

import importlib
import inspect
import sys
import zlib
from dataclasses import asdict, is_dataclass
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.output import note_input

if TYPE_CHECKING:
    from arap_verify.heuristics.protocol import Heuristic

BUILT_IN = {
    "ga": "arap_verify.heuristics.ga:GA",
    "ipso": "arap_verify.heuristics.ipso:IPSO",
    "pymoo-ga": "arap_verify.heuristics.pymoo_adapter:PymooGA",
    "scipy-de": "arap_verify.heuristics.scipy_adapter:ScipyDE",
}
REVISION = 1
"""A change to what a built-in heuristic does needs a new number here, so that campaigns don't mix the two."""
_NAMES = {target: name for name, target in BUILT_IN.items()}
_SIGNATURE = "a heuristic is called as function(problem, rng)"


def load_heuristic(spec: str | Heuristic) -> Heuristic:
    """``spec`` is ga, ipso, pymoo-ga, scipy-de, ``module:function``, ``file.py:function``, or a callable.

    Loading a module or file runs it. A class is made with no arguments.
    """
    found: Any = _resolve(BUILT_IN.get(spec, spec)) if isinstance(spec, str) else spec
    with located(f"heuristic {shown(spec if isinstance(spec, str) else heuristic_name(spec))}"):
        try:
            if inspect.isclass(found):
                inspect.signature(found).bind()
                found = found()
            inspect.signature(found).bind("problem", "rng")
        except TypeError as error:
            raise InputError(f"{error}; {_SIGNATURE}") from None
        except ValueError:  # a function written in C may have no signature to check
            pass
    return cast("Heuristic", found)


def heuristic_name(spec: str | Heuristic) -> str:
    """A short name for tables: a built-in one, or else the function's."""
    if isinstance(spec, str):
        return spec.rpartition(":")[2]
    return _built_in_name(spec) or str(getattr(spec, "__name__", type(spec).__name__))


def heuristic_settings(heuristic: Heuristic) -> dict[str, Any]:
    """The settings of a built-in heuristic, as plain numbers; empty for any other."""
    return asdict(heuristic) if _built_in_name(heuristic) and is_dataclass(heuristic) else {}


def _built_in_name(heuristic: object) -> str | None:
    return _NAMES.get(f"{type(heuristic).__module__}:{type(heuristic).__name__}")


def _resolve(spec: str) -> object:
    if ":" not in spec:
        fix = f"write {spec}:FUNCTION" if spec.lower().endswith(".py") else suggestion(spec, BUILT_IN)
        raise InputError(f"unknown heuristic {shown(spec)}; {fix} (your own is module:function or file.py:function)")
    return load_function(spec, _SIGNATURE)


def load_function(spec: str, signature: str) -> object:
    """Whatever ``module:function`` or ``file.py:function`` names. ``signature`` says how to write it, if absent."""
    where, _, attribute = spec.rpartition(":")  # the last colon, since a Windows path has one of its own
    if not where or not all(part.isidentifier() for part in attribute.split(".")):
        fix = f"{spec}:FUNCTION" if spec.lower().endswith(".py") else "module:function or file.py:function"
        raise InputError(f"{shown(spec)} names no function; write {fix}")
    module = importlib.import_module(where) if spec in _NAMES else _users_module(where)
    try:
        return reduce(getattr, attribute.split("."), module)
    except AttributeError:
        known = [name for name, value in vars(module).items() if callable(value) and not name.startswith("_")]
        fix = suggestion(attribute, known) if known else f"define it: {signature}"
        raise InputError(f"{where} has no {shown(attribute)}; {fix}") from None


def _users_module(where: str) -> ModuleType:
    is_file = where.lower().endswith(".py")
    try:
        path = Path(where).resolve()
        if is_file and not path.is_file():
            raise InputError("no such file; give the path of the Python file that defines the function")
        # As `python file.py` and `python -m module` would, let it import its neighbours.
        if (folder := str(path.parent if is_file else Path.cwd())) not in sys.path:
            sys.path.append(folder)
        importlib.invalidate_caches()
        module = _run_file(path) if is_file else importlib.import_module(where)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{where} can't be imported: {type(error).__name__}: {error}") from error
    if source := getattr(module, "__file__", None):
        note_input(Path(source))
    return module


def _run_file(path: Path) -> ModuleType:
    """Run the source as it is now, under a name that can't shadow an installed module."""
    module = ModuleType(f"_heuristic_{zlib.crc32(bytes(path)):x}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look a class's module up by name
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module
