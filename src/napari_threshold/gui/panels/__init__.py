"""The widgets of the Threshold dock, from top to bottom."""
