"""A batch's report.html, and the doubts by which it orders the images."""
