"""A module or subpackage for each family of file formats. `registry` lists them."""
