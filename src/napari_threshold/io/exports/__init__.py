"""A structure's results in the forms that other programs take."""
