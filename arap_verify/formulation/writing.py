"""The model as solvers are given it, and as .nl text."""

from __future__ import annotations

import io

import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

from arap_verify.formulation.model import build_model
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance


def model_for_solvers(instance: Instance, formulation: str, start: Design) -> pyo.ConcreteModel:
    """The model with the objective ``minimised``. The literal one is 1 − A, so that a relative gap is on U, not A."""
    model = build_model(instance, formulation, start=start)
    objective = next(model.component_data_objects(pyo.Objective))
    objective.deactivate()
    model.minimised = pyo.Objective(expr=1 - objective.expr if formulation == "literal" else objective.expr)
    return model


def nl_texts(model: pyo.ConcreteModel, *, labels: bool) -> tuple[list[str], list[pyo.Var]]:
    """The .nl, with no presolve and no scaling; the .row and .col, empty without labels; the variables in order."""
    files = [io.StringIO() for _ in range(3)]
    written = NLWriter().write(
        model,
        *files,
        symbolic_solver_labels=labels,
        linear_presolve=False,
        scale_model=False,
        export_defined_variables=False,
    )
    return [file.getvalue() for file in files], list(written.variables)
