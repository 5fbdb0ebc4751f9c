"""The certified search for a system that has a demand."""
