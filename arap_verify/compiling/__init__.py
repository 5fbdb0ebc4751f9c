"""Compile with Numba once for each installation, however many processes ask at the same time."""
