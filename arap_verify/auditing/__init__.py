"""Test a formulation: ours against itself and against first principles, the solvers, and a user's own against ours."""
