"""An instance as a table: a parts table, or its dialect for format 1. docs/architecture.md lists the steps."""
