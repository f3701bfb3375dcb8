"""The model of the Batch dock: what is to be run, the image sets, and their review."""
