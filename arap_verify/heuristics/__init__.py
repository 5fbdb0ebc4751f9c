"""The paper's GA and IPSO, and the protocol for a user's own heuristic."""
