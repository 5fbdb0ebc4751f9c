"""Campaigns: every heuristic on every instance of a suite, with each of several seeds."""
