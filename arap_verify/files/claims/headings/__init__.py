"""What one heading means, by its words, its unit, and what the user has said of it."""
