"""The public functions and classes: thin faces on the engine."""
