"""A campaign as terminal text, data files and a page."""
