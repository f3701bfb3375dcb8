"""Compact objects, such as nuclei: the search for them, and the steps that suit their size."""
