"""The proof about a system that has a demand. docs/proofs/demand.md has its lemmas."""
