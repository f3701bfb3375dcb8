"""A recipe: its fields, its file, its units and its wording."""
