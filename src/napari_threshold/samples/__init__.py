"""Synthetic images of each kind of object, with their truth. They are seeded and never change."""
