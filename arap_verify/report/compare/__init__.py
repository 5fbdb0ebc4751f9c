"""A comparison as terminal text, tables, plots and an HTML page."""
