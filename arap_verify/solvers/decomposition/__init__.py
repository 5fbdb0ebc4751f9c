"""The decomposition solver: branch and cut over counts and rates, with one small problem for each subsystem.

It searches in doubles and is trusted for nothing: what it finds becomes a certificate, which the checker must pass.
docs/proofs/version-1.md has the mathematics.
"""
