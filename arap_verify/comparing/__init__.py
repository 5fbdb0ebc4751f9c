"""Heuristics against proven optima, over a sweep of budgets."""
