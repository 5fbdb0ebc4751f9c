"""The search for any instance, which writes certificates of version 2. docs/proofs/search.md describes it."""
