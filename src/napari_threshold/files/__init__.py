"""Reading images, writing results and running folders."""
