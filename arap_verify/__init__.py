"""Proven optima, heuristic cross-checks and audits for availability-redundancy allocation."""

from arap_verify.version import __version__

__all__ = ["__version__"]
