"""The proof in a certificate of version 2: a search tree, replayed. Lemma numbers refer to docs/proofs/version-2.md."""
