"""The proof about a system that has a demand. docs/proof-demand.md has its lemmas."""
