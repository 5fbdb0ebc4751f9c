"""Text with no separator between its cells, put back into a table."""
