"""A user's Python function: how to call it, and how to take apart what it returns."""
