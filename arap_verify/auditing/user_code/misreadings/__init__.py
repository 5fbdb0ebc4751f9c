"""Known misreadings, each as a formula, so that one is named only where it reproduces a user's numbers."""
