"""Choosing a recipe: from the image alone, from examples, or by comparison."""
