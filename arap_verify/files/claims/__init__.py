"""Claim files: other people's designs and statistics, read as they were printed."""

from arap_verify.files.claims.claim import Claim, PrintedDesign, Unreadable
from arap_verify.files.claims.reader import read_claims
from arap_verify.files.printed import Printed

__all__ = ["Claim", "Printed", "PrintedDesign", "Unreadable", "read_claims"]
