"""The tables and the report, which are made from the records alone."""
