"""From an image and a recipe to masks, objects and measurements."""
