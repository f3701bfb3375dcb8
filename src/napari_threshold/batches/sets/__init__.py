"""Image sets: which files make one image, and the columns that their names give."""
