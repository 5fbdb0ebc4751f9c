"""SCIP, the global solver that comes with arap-verify."""

from __future__ import annotations

from arap_verify.solvers.isolation import run_function
from arap_verify.solvers.protocol import MODEL_FILE, Answer, Job, Route, Stopped, package_route

_STOPPED: dict[str, Stopped] = {"timelimit": "time limit", "userinterrupt": "interrupt"}
_LONGEST = 1e20  # the highest time limit that SCIP accepts


class Scip:
    name = "scip"
    is_global = True
    needs_large_logarithms = False
    install = "python -m pip install pyscipopt"

    def find(self, executable: str | None) -> Route | None:
        return package_route("pyscipopt")

    def run(self, job: Job) -> Answer:
        return run_function(self.name, _solve, job)


def _solve(job: Job) -> Answer:
    import pyscipopt

    # SCIP reorders the variables, and takes their names from this file.
    names = [f"column{i}" for i in range(len(job.columns))]
    (job.folder / MODEL_FILE).with_suffix(".col").write_text("\n".join(names) + "\n", encoding="ascii", newline="\n")
    scip = pyscipopt.Model()
    scip.readProblem(MODEL_FILE)
    scip.setParams(
        {"limits/gap": job.gap, "limits/time": min(job.seconds, _LONGEST), "numerics/feastol": job.tolerance}
    )
    scip.optimize()
    status, values = scip.getStatus(), None
    if scip.getNSols():
        by_name = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
        values = [by_name[name] for name in names]
    bound = scip.getDualbound()
    return Answer(
        status,
        values,
        bound=None if scip.isInfinity(abs(bound)) else bound,
        tolerance=job.tolerance,
        infeasible=status == "infeasible",
        stopped=_STOPPED.get(status),
    )
