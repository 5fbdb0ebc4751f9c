"""Certificates and their checker, in ball arithmetic. Imports no solver, no Pyomo and no NumPy."""
