"""Histograms, fits, notes and pixel kernels."""
