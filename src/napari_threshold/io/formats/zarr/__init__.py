"""OME-Zarr images, collections and plates, and plain zarr arrays."""
