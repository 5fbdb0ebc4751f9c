"""What users can rely on in whichever arap_verify is imported: its signatures, its flags and its JSON keys.

Run as a script in an empty folder, it prints all three. It must work on every release, so it imports little.
"""

import argparse
import dataclasses
import dis
import inspect
import io
import json
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import arap_verify
from arap_verify.cli import main as cli

FILES = {
    "claims.csv": "label,claimed,n1,n2,n3,n4,n5,r1,r2,r3,r4,r5\n"
    "rounded,0.9317,3,2,2,3,3,0.7794,0.8718,0.9029,0.7114,0.7878\n"
    "over budget,0.9385,3,2,2,3,3,0.790,0.880,0.910,0.720,0.790\n"
    "unreadable,high,3,2,2,3,3,0.790,0.880,0.910,0.720,0.790\n",
    "runs.csv": "label,runs,best,worst,median,sd\nours,20,0.9310,0.9200,0.9300,0.5\n",
    "front.csv": "cost,availability\n500,0.99\n540,0.995\n",
    "target.csv": "label,cost\nours,800\n",
    "function.py": "def down(counts, failure_rates):\n    return 0.5\n",
}
# Between them these print every kind of document. Later ones read what earlier ones wrote.
COMMANDS = [
    "solve series --certificate series.cert.json",
    "solve series --budget 5",
    "solve absent",
    "solve cooling-plant",
    "solve cooling-plant --target 0.999 --certificate target.cert.json",
    "front cooling-plant --set limits.cost=550 --out front",
    "check-certificate series.cert.json",
    "check-certificate target.cert.json",
    "check-certificate front/front.cert.json",
    "compare series --runs 2 --generations 2 --confirm 0",
    "compare prasad-kuo-36 --heuristic ipso --runs 1 --generations 2",  # too large for SCIP, which spares its time
    "check series claims.csv",
    "check series runs.csv",
    "check series claims.csv --sweep mission_time=900:1100:1",
    "check cooling-plant front.csv --front --set limits.cost=550",
    "check cooling-plant target.csv --target 0.999",
    "audit series --solvers none --function function.py:down",
    "generate --non-repairable 2 --repairable 1 --count 1 --workers 1 --out suite",
    "campaign suite --heuristic ga --heuristic ipso --runs 2 --evaluations 200 --workers 1 --out ranks",
    "export series --out series.nl",
    "init starter.toml",
    "convert series series.json",
    "solvers",
    "models",
]
_OPERATORS = ("__call__", "__getitem__", "__iter__", "__len__")


def public_names():
    """Each name, and each public member of a class, with its parameters if it is called."""
    found = {}
    for name in arap_verify.__all__:
        thing = getattr(arap_verify, name)
        found[name] = parameters(thing)
        if inspect.isclass(thing):
            found |= {f"{name}.{member}": _member(thing, member) for member in _members(thing)}
    return found


def _members(cls):
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    ours = [base for base in cls.__mro__ if base.__module__.startswith("arap_verify")]
    names = {*fields, *(name for base in ours for name in (*vars(base), *inspect.get_annotations(base)))}
    for base in ours:  # what a plain class sets on itself
        if inspect.isfunction(constructor := vars(base).get("__init__")) and not fields:
            names |= {step.argval for step in dis.get_instructions(constructor) if step.opname == "STORE_ATTR"}
    return sorted(name for name in names if not name.startswith("_") or name in _OPERATORS)


def _member(cls, name):
    member = getattr(cls, name, None)
    return parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None


def parameters(thing):
    """As they would be written, with no types, and with Ellipsis for any default but a plain one. None if unknown."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return None
    plain = []
    for parameter in signature.parameters.values():
        is_literal = isinstance(parameter.default, int | float | str | None) and repr(parameter.default) not in (
            "nan",
            "inf",
        )
        default = parameter.default if is_literal or parameter.default is parameter.empty else ...
        plain.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(plain))


def flags():
    """For each command, its options and its positional arguments."""
    found = {}
    for command in cli.COMMANDS:
        (commands,) = (a for a in cli._parser(command)._actions if isinstance(a, argparse._SubParsersAction))
        position = 0
        for action in commands.choices[command]._actions:
            position += not action.option_strings
            for flag in action.option_strings or [f"argument {position}"]:
                found[f"{command} {flag}"] = _flag(action)
    return found


def _flag(action):
    least, most = {None: (1, 1), "?": (0, 1), "*": (0, 99), "+": (1, 99)}.get(action.nargs, (action.nargs,) * 2)
    return {
        "values": [least, most],
        "required": action.required and least > 0,
        "repeatable": isinstance(action, argparse._AppendAction),
        "choices": action.choices and sorted(action.choices),
    }


def json_keys(commands):
    """Runs them in the current folder. Each gives the paths of its keys, as in budgets[].optimum.status."""
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    found = {}
    for command in commands:
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
            cli.main([*shlex.split(command), "--json"])
        found[command] = sorted(set(_paths(json.loads(out.getvalue()), "")))
    return found


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(".versions"):  # its keys depend on what is installed
        for key, item in value.items():
            yield f"{path}.{key}".removeprefix(".")
            yield from _paths(item, f"{path}.{key}")


if __name__ == "__main__":
    print(json.dumps({"names": public_names(), "flags": flags(), "json": json_keys(COMMANDS)}))
