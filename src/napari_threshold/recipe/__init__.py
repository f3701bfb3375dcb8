"""A recipe: its fields, its file, its units, its wording, and the steps that it stands for."""
