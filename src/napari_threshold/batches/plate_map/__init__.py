"""What a lab says is in each well or file."""
