"""Generated instances with proven optima, and campaigns over them."""
