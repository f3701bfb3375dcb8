"""Plain TIFF, ImageJ hyperstacks, OME-TIFF and Micro-Manager stacks."""
