"""Go through a finished batch image by image, and exclude one or give it its own threshold."""
