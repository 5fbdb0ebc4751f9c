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

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.files.output import replacing, require_writable
from arap_verify.formulation import OBJECTIVES
from arap_verify.formulation.model import build_model, objective_of, origin_of
from arap_verify.formulation.writing import nl_texts
from arap_verify.problem.block_diagram import Block
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import Subsystem

# GAMS allows 63 characters, and the longest of our components' names takes 24 of them.
_LONGEST_NAME = 30


@dataclass(frozen=True)
class Export:
    """The files written, and how to read a solution of them.

    Attributes:
        formulation: ``conditioned`` or ``literal``.
        files: the model's file first.
        names: what each subsystem is called in the files. Its types of component are T1, T2, … in their order.
        formulas: U, and each λ and μ, in terms of the files' objective and variables.
        objective: ``native`` or ``unavailability``.
    """

    formulation: str
    files: tuple[Path, ...]
    names: dict[str, str]
    formulas: dict[str, str]
    objective: str = "native"

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"files": [str(path) for path in self.files]}


def export_model(
    instance: Instance, path: str | Path, formulation: str = "conditioned", *, objective: str = "native"
) -> Export:
    """Write the Pyomo model for another solver. The conditioned model of format 2 is presolved.

    Args:
        instance: of either format.
        path: its suffix names the format: ``.gms``, or ``.nl``, which gets a ``.row`` and a ``.col`` beside it.
        formulation: ``conditioned`` or ``literal``.
        objective: ``native`` is the formulation's own. ``unavailability`` minimises U itself, as ``suite.solu`` has it.

    Raises:
        InputError: if an argument is wrong, or a file can't be written. Nothing is written then.
    """
    path = Path(path)
    is_gams = path.suffix.lower() == ".gms"
    if not is_gams and path.suffix.lower() != ".nl":
        raise InputError(f"{path}: the suffix names the format; end the file's name in .nl or .gms")
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {shown(objective)}; {suggestion(objective, OBJECTIVES)}")
    files = (path,) if is_gams else (path, path.with_suffix(".row"), path.with_suffix(".col"))
    for file in files:
        require_writable(file)
    names = _identifiers(instance.names)
    model = build_model(_renamed(instance, names), formulation, presolve=formulation == "conditioned")
    if origin_of(model).chooses_options:
        _rename_limits(model, _identifiers(instance.resources))
    formulas = _formulas(model)
    if objective == "unavailability":
        objective_of(model).deactivate()
        model.least_unavailability = pyo.Objective(expr=model.unavailability.expr, sense=pyo.minimize)
        formulas["unavailability"] = "objective"
    if is_gams:
        formulas = {_gams_name(key): _gams_name(formula) for key, formula in formulas.items()}
    texts = (_gams_text(model, formulas),) if is_gams else nl_texts(model, labels=True)[0]
    with ExitStack() as stack:  # none takes its place until all are written
        for file, text in zip(files, texts, strict=True):
            stack.enter_context(replacing(file)).write_bytes(text.encode("ascii"))
    return Export(formulation, files, names, formulas, objective)


def _identifiers(names: Sequence[str]) -> dict[str, str]:
    """Letters, digits and underscores only, and distinct even to GAMS, which ignores case."""
    short = [re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:_LONGEST_NAME] for name in names]
    if max(Counter(name.lower() for name in short).values()) > 1 or not all(name[:1].isalpha() for name in short):
        short = [f"S{place}_{name}".rstrip("_") for place, name in enumerate(short, 1)]
    return dict(zip(names, short, strict=True))


def _renamed(instance: Instance, names: dict[str, str]) -> Instance:
    subsystems = []
    for subsystem in instance.subsystems:
        changes: dict[str, Any] = {"name": names[subsystem.name]}
        if isinstance(subsystem, Subsystem):
            changes["components"] = [replace(part, name=f"T{j}") for j, part in enumerate(subsystem.components, 1)]
        subsystems.append(replace(subsystem, **changes))
    return replace(
        instance,
        subsystems=tuple(subsystems),
        paths=instance.paths and tuple(tuple(names[name] for name in path) for path in instance.paths),
        block_diagram=None if instance.blocks is None else _diagram(instance.blocks, list(names.values())),
        assumed=(),
    )


def _diagram(block: Block, names: list[str]) -> str:
    if isinstance(block, int):
        return names[block]
    members = ",".join(_diagram(member, names) for member in block.members)
    if block.needed == len(block.members):
        return f"series({members})"
    return f"parallel({members})" if block.needed == 1 else f"vote({block.needed},{members})"


def _rename_limits(model: pyo.ConcreteModel, names: dict[str, str]) -> None:
    """In the model and not the instance, where a resource's name is also the key of its data."""
    limits = {names[resource]: constraint.expr for resource, constraint in model.within_limit.items()}
    model.del_component("within_limit")
    model.within_limit = pyo.Constraint(list(limits), rule=limits)


def _formulas(model: pyo.ConcreteModel) -> dict[str, str]:
    origin = origin_of(model)
    scaled = f"objective/{origin.scale!r}"
    unavailability = f"1 - exp(-{scaled})" if origin.logarithmic else scaled
    rates = (rate for rate in (*model.failure_rate.values(), *model.repair_rate.values()) if rate.is_expression_type())
    formulas = {"unavailability": "1 - objective" if origin.formulation == "literal" else unavailability}
    return formulas | {rate.name: str(rate.expr) for rate in rates}


def _gams_name(text: str) -> str:
    return text.replace("[", "_").replace(",", "_").replace("]", "")


def _gams_text(model: pyo.ConcreteModel, formulas: dict[str, str]) -> str:
    text = io.StringIO()
    text.write(f"* The {origin_of(model).formulation} formulation, written by arap-verify. To read a solution:\n")
    text.writelines(f"*   {key} = {formula}\n" for key, formula in formulas.items())
    options = {"labeler": lambda component: _gams_name(component.name), "mtype": "minlp", "warmstart": True}
    ProblemWriter_gams()(model, text, lambda capability: True, options)
    return text.getvalue()
