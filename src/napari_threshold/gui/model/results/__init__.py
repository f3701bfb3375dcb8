"""Labels layers with their tables: how they follow corrections, and the Results dock."""
