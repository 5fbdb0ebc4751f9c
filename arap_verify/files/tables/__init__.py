"""Text tables and workbooks, as rows of cells."""
