"""The histogram with its lines to drag, and the threshold through time."""
