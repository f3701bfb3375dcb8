"""One module for each family of file formats, imported when first needed."""
