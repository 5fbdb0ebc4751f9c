"""The proof of version 1, by tables of floors, and the model of format 1 (docs/proof-version-1.md)."""
