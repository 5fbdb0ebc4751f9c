"""The text of a certificate of version 2 or 3."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from arap_verify.designs.feasibility import general_record
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import FORMAT, STEPS, SWITCHES, least_version
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.pool import Pool

Tree = list[list[Any]]


def space_and_trees(pool: Pool, trees: Sequence[Tree]) -> tuple[dict[str, Any], list[Tree]]:
    """The certificate's "space", with only the refinements that the trees use, and the trees renumbered to match."""
    numbers: dict[int, int] = {}
    renumbered = [
        [
            ["refine", [numbers.setdefault(n, len(numbers)) for n in step[1]]] if step[0] == "refine" else step
            for step in tree
        ]
        for tree in trees
    ]
    refinements = [pool.refinements[number] for number in numbers]
    space = {"order": list(pool.order), "merges": pool.merges, "refinements": refinements}
    has_ridge = any(pool.space.curves[block][option].edges for block, option, *_ in refinements)
    switches = {"fine": bool(pool.model.fine_copies), "edges": has_ridge}
    return space | {switch: True for switch, is_on in switches.items() if is_on}, renumbered


def certificate_text(incumbent: Incumbent, tree: Tree, bound: float | None) -> str:
    """For the claim that no design has U below ``bound``; for None, that there is no feasible design."""
    instance = incumbent.goal.instance
    claims: dict[str, Any] = {"claim": {"status": "infeasible"}}
    if bound is not None and incumbent.design is not None:
        claim = {"status": "bounded", "unavailability": incumbent.unavailability, "unavailability_bound": bound}
        claims = {"claim": claim, "design": general_record(instance, incumbent.design)}
    space, (tree,) = space_and_trees(incumbent.pool, [tree])
    return document_text({**claims, "instance": instance_to_dict(instance), "space": space, "tree": tree})


def document_text(parts: dict[str, Any]) -> str:
    """One line for each key, so that the claim can be read at the top."""
    document = {"format": FORMAT, "version": max(_version(parts), least_version(parts["instance"])), **parts}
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
