"""Write the Pyomo model for other tools, as AMPL .nl or as GAMS."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.repn.plugins.gams_writer import ProblemWriter_gams

from arap_verify.errors import InputError
from arap_verify.files.output import replacing, require_writable
from arap_verify.formulation.model import build_model, origin_of
from arap_verify.formulation.writing import nl_texts
from arap_verify.problem.instance import Instance

# GAMS allows 63 characters, and the longest of our components' names takes 24 of them.
_LONGEST_NAME = 30


@dataclass(frozen=True)
class Export:
    """The files written, and how to read a solution of them.

    ``names`` gives what each subsystem is called in the files. ``formulas`` gives U, and each λ and μ, in terms of the
    files' objective and variables.
    """

    formulation: str
    files: tuple[Path, ...]
    names: dict[str, str]
    formulas: dict[str, str]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"files": [str(path) for path in self.files]}


def export_model(instance: Instance, path: str | Path, formulation: str = "conditioned") -> Export:
    """Write the format that the suffix names: ``.gms``, or ``.nl`` with its ``.row`` and ``.col`` beside it."""
    path = Path(path)
    is_gams = path.suffix.lower() == ".gms"
    if not is_gams and path.suffix.lower() != ".nl":
        raise InputError(f"{path}: the suffix names the format; end the file's name in .nl or .gms")
    files = (path,) if is_gams else (path, path.with_suffix(".row"), path.with_suffix(".col"))
    for file in files:
        require_writable(file)
    names = _identifiers(instance.names)
    model = build_model(_renamed(instance, names), formulation)
    formulas = _formulas(model)
    if is_gams:
        formulas = {_gams_name(key): _gams_name(formula) for key, formula in formulas.items()}
    texts = (_gams_text(model, formulas),) if is_gams else nl_texts(model, labels=True)[0]
    with ExitStack() as stack:  # none takes its place until all are written
        for file, text in zip(files, texts, strict=True):
            stack.enter_context(replacing(file)).write_bytes(text.encode("ascii"))
    return Export(formulation, files, names, formulas)


def _identifiers(names: Sequence[str]) -> dict[str, str]:
    """Letters, digits and underscores only, and distinct even to GAMS, which ignores case."""
    short = [re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:_LONGEST_NAME] for name in names]
    if max(Counter(name.lower() for name in short).values()) > 1 or not all(name[:1].isalpha() for name in short):
        short = [f"S{place}_{name}".rstrip("_") for place, name in enumerate(short, 1)]
    return dict(zip(names, short, strict=True))


def _renamed(instance: Instance, names: dict[str, str]) -> Instance:
    return replace(
        instance,
        subsystems=tuple(replace(s, name=names[s.name]) for s in instance.subsystems),
        paths=instance.paths and tuple(tuple(names[name] for name in path) for path in instance.paths),
        assumed=(),
    )


def _formulas(model: pyo.ConcreteModel) -> dict[str, str]:
    origin = origin_of(model)
    if origin.formulation == "literal":
        return {"unavailability": "1 - objective"}
    scaled = f"objective/{origin.scale!r}"
    rates = (*model.failure_rate.values(), *model.repair_rate.values())
    unavailability = f"1 - exp(-{scaled})" if origin.logarithmic else scaled
    return {"unavailability": unavailability} | {rate.name: str(rate.expr) for rate in rates}


def _gams_name(text: str) -> str:
    return text.replace("[", "_").replace("]", "")


def _gams_text(model: pyo.ConcreteModel, formulas: dict[str, str]) -> str:
    text = io.StringIO()
    text.write(f"* The {origin_of(model).formulation} formulation, written by arap-verify. To read a solution:\n")
    text.writelines(f"*   {key} = {formula}\n" for key, formula in formulas.items())
    options = {"labeler": lambda component: _gams_name(component.name), "mtype": "minlp", "warmstart": True}
    ProblemWriter_gams()(model, text, lambda capability: True, options)
    return text.getvalue()
