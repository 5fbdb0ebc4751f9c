"""Judge a published or computed front: a verdict for each point, and its scores against the proven front."""
