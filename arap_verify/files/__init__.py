"""Reading and writing instances, claims and results."""
