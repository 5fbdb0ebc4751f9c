"""The rows under a header: which are claims, and which are settings, totals, or of another problem."""
