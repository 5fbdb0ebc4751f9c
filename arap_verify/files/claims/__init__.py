"""Claim files: other people's designs and statistics, read as they were printed."""

from arap_verify.files.claims.claim import (
    Claim,
    Comparison,
    Doubt,
    Improvement,
    PrintedDesign,
    ResourceFigure,
    Skipped,
    Unreadable,
)
from arap_verify.files.claims.reader import read_claims
from arap_verify.files.printed import Printed

__all__ = [
    "Claim",
    "Comparison",
    "Doubt",
    "Improvement",
    "Printed",
    "PrintedDesign",
    "ResourceFigure",
    "Skipped",
    "Unreadable",
    "read_claims",
]
