"""Comparing heuristics, judging claims and auditing formulations."""
