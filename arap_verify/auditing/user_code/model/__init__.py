"""A user's Pyomo model: its variables, its objective and its feasible set. It is evaluated, never solved."""
