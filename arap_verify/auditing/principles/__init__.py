"""The closed forms against first principles, which share no formula with them: chains, lives and states."""
