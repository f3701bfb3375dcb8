"""Steps that prepare what the histogram counts."""
