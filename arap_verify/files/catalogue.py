"""What is bundled, described."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from arap_verify.files.bundled import FOLDER, bundled_models
from arap_verify.files.instances import load_instance
from arap_verify.problem.instance import Instance


@dataclass(frozen=True)
class BundledModel:
    """An instance that ships with the package.

    Args:
        name: it stands wherever a path is asked for.
        instance: the problem itself.
        claim_tables: the names of its published tables, which ``check`` takes.
        certificates: the names that ``check-certificate`` takes.
    """

    name: str
    instance: Instance
    claim_tables: tuple[str, ...]
    certificates: tuple[str, ...]

    @property
    def repairable(self) -> int:
        return sum(any(part.repairable for part in model.types) for model in self.instance.models)

    @property
    def structure(self) -> str:
        if self.instance.is_series:
            return "series"
        if network := self.instance.network:
            return f"{len(network.nodes)} nodes"
        return "block diagram" if self.instance.block_diagram else f"{len(self.instance.structure.paths)} paths"

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "subsystems": self.instance.size,
            "repairable": self.repairable,
            "structure": self.structure,
            "budget": self.instance.budget(),
            "format": self.instance.format,
            "limits": dict(self.instance.limits),
            "description": self.instance.description,
            "source": self.instance.source,
            "assumed": list(self.instance.assumed),
            "claim_tables": list(self.claim_tables),
            "certificates": list(self.certificates),
        }


def catalogue() -> list[BundledModel]:
    """Every bundled instance, with the published tables and the certificates that go with it."""
    names = bundled_models()

    def companions(name: str, suffix: str) -> tuple[str, ...]:
        # A file goes with the longest name that it starts with: series-parallel.cert.json is not of series.
        stems = sorted(path.name.removesuffix(suffix) for path in FOLDER.glob(f"{name}*{suffix}"))
        return tuple(stem for stem in stems if max(filter(stem.startswith, names), key=len) == name)

    return [
        BundledModel(
            name, load_instance(FOLDER / f"{name}.toml"), companions(name, ".csv"), companions(name, ".cert.json")
        )
        for name in names
    ]
