"""The model as solvers are given it."""

from __future__ import annotations

from pathlib import Path

import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

from arap_verify.formulation.model import build_model
from arap_verify.problem.instance import Instance


def model_for_solvers(instance: Instance, formulation: str) -> pyo.ConcreteModel:
    """The model with the objective ``minimised``. The literal one is 1 − A, so that a relative gap is on U, not A."""
    model = build_model(instance, formulation)
    objective = next(model.component_data_objects(pyo.Objective))
    objective.deactivate()
    model.minimised = pyo.Objective(expr=1 - objective.expr if formulation == "literal" else objective.expr)
    return model


def write_nl(model: pyo.ConcreteModel, path: Path) -> list[pyo.Var]:
    """Write the model as it stands, with no presolve and no scaling. Returns the variables in the file's order."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        written = NLWriter().write(
            model, file, linear_presolve=False, scale_model=False, export_defined_variables=False
        )
    return list(written.variables)
