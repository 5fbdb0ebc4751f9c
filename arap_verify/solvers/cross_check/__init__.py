"""Hold the checker's model against ``problem/``, which shares no code with it.

The searches take their options from the checker's model, so a fault there would mislead a search and its check alike.
docs/proofs/model.md says what is compared, and what is only sampled.
"""
