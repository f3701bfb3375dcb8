"""Steps that move the thresholds, or say which side of them is wanted."""
