"""The text of a certificate."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from arap_verify.designs.feasibility import general_record
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import FORMAT, STEPS, SWITCHES, least_version
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.method import Best

Tree = list[list[Any]]


def space_and_trees(pool: Pool, trees: Sequence[Tree]) -> tuple[dict[str, Any], list[Tree]]:
    """The certificate's "space", with only the refinements that the trees use, and the trees renumbered to match."""
    numbers: dict[int, int] = {}

    def renumbered(step: list[Any]) -> list[Any]:
        return ["refine", [numbers.setdefault(n, len(numbers)) for n in step[1]]] if step[0] == "refine" else step

    trees = [list(map(renumbered, tree)) for tree in trees]
    refinements = [pool.refinements[number] for number in numbers]
    space = {"order": list(pool.order), "merges": pool.merges, "refinements": refinements}
    has_ridge = any(pool.space.curves[block][option].edges for block, option, *_ in refinements)
    switches = {"fine": bool(pool.model.fine_copies), "edges": has_ridge}
    return space | {switch: True for switch, is_on in switches.items() if is_on}, trees


def solve_claim(best: Best, bound: float | None, instance: Instance) -> dict[str, Any]:
    """That no design has U below ``bound``; for None, that there is no feasible design."""
    if bound is None or best.design is None:
        return {"claim": {"status": "infeasible"}, "instance": instance_to_dict(instance)}
    claim = {"status": "bounded", "unavailability": best.unavailability, "unavailability_bound": bound}
    return {"claim": claim, "design": general_record(instance, best.design), "instance": instance_to_dict(instance)}


def document_text(parts: dict[str, Any], version: int | None = None) -> str:
    """One line for each key, so that the claim can be read at the top. By default it has the oldest version it can."""
    version = version or max(_version(parts), least_version(parts["instance"]))
    document = {"format": FORMAT, "version": version, **parts}
    lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _version(parts: dict[str, Any]) -> int:
    """The oldest that can hold the proof of a solve, a target or a front."""
    if "tables" in parts.get("proof", {}) and parts["instance"]["format"] != 1:
        return 3  # version 2 has tables of floors for format 1 alone
    space = parts.get("space") or parts.get("proof", {}).get("space", {})
    if any(switch in space for switch in SWITCHES):
        return 3
    if isinstance(parts["claim"].get("over"), list):
        return 3  # a front over two resources
    trees = [parts.get("tree", []), parts.get("proof", {}).get("tree", [])]
    trees += [proof[2] for proof in parts.get("proofs", []) if proof[0] == "tree"]
    return max((STEPS[step[0]].since for tree in trees for step in tree if step[0] in STEPS), default=2)
