"""A user's own formulation: where it differs from ours, a small counter-example, and the likely cause."""
