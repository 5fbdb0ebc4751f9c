"""The tree search, and the pool of items that the other searches of items share. See docs/proofs/search.md."""
