"""Checks that look at the picture: whether a result is firm, and whether it suits its kind."""
