"""Any labels as objects: connected parts, splitting, and measurements."""
