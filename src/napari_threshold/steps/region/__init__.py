"""Steps that decide which pixels take part."""
