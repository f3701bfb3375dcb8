"""Plain TIFF, ImageJ hyperstacks, OME-TIFF, and the formats that makers build on TIFF."""
