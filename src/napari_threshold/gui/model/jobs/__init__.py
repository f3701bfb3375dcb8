"""What the dock's buttons and its menu do."""
