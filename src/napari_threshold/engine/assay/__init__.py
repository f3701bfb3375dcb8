"""Run an assay: its structures in order, how they relate, and its gates."""
