"""Where a claim stands against its proven optimum: the best availability, or the least use for a target."""
