"""Steps that add columns to the table of objects."""
