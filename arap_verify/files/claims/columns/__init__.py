"""From the rows of a header to what each column holds, and which columns make up one claim."""
