"""Results reduced to what a plot or a small picture shows, for the dock and the report."""
