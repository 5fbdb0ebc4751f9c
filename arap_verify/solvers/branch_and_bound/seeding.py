"""Five runs of IPSO on another core, for a search that has not closed quickly. The search never waits for them."""

from __future__ import annotations

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from arap_verify.parallel.leftovers import GuardedProcess, scratch_folder
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_from_dict, instance_to_dict

SEEDS = range(5)


class Seeder:
    """Starts the runs, or raises OSError. ``close`` ends any that are still going."""

    def __init__(self, instance: Instance) -> None:
        self._taken = 0
        with ExitStack() as stack:
            self._folder = stack.enter_context(scratch_folder())
            (self._folder / "instance.json").write_text(json.dumps(instance_to_dict(instance)), encoding="utf-8")
            # A plain new Python can be started from any kind of process, a pool's worker included.
            code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; from {__name__} import run_seeds; "
            command, quiet = [sys.executable, "-c", f"{code}run_seeds({str(self._folder)!r})"], subprocess.DEVNULL
            self._process = GuardedProcess(command, stdin=quiet, stdout=quiet, stderr=quiet)
            self._afterwards = stack.pop_all()

    def new_designs(self) -> list[Design]:
        designs = []
        while (path := self._folder / f"{self._taken}.json").exists():
            designs.append(Design.from_json(json.loads(path.read_text(encoding="utf-8"))))
            self._taken += 1
        return designs

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._afterwards.close()


def run_seeds(folder: str) -> None:
    """Each design appears whole, under the next number."""
    from arap_verify.heuristics.ipso import IPSO
    from arap_verify.heuristics.run import run_heuristic

    instance = instance_from_dict(json.loads(Path(folder, "instance.json").read_text(encoding="utf-8")))
    designs = filter(None, (run_heuristic(IPSO(), instance, seed).design for seed in SEEDS))
    for number, design in enumerate(designs):
        draft = Path(folder, "draft")
        draft.write_text(json.dumps(design.to_json()), encoding="utf-8")
        draft.replace(Path(folder, f"{number}.json"))
