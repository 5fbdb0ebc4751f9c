"""Strict feasibility: deciding it, and restoring it to a point that is nearly there."""
