"""One image's work in a results folder: saved from a viewer, and opened again."""
