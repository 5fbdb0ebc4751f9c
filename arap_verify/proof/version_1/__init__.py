"""The proof of version 1, by tables of floors, and the model of format 1 (docs/proofs/version-1.md)."""
