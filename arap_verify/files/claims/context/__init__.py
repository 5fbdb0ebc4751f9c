"""What is said around the figures, in titles, notes and units, and how it changes them."""
