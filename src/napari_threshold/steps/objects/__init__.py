"""Steps that split objects, or drop some."""
