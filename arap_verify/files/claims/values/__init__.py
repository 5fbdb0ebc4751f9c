"""From a record's cells to a claim's numbers and its design."""
