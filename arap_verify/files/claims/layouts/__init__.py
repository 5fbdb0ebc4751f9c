"""From a table or a JSON document, however it is laid out, to a record of cells for each claim."""
