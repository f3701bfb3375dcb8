"""From a mask to measured objects."""
