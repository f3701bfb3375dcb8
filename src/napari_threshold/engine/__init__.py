"""The one path from an image and a recipe to a structure: prepare, survey, decide, apply."""
