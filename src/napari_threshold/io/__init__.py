"""Reading images, and writing labels and tables."""
