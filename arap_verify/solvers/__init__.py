"""Exact and local solvers behind one call."""
