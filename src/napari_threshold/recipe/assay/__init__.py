"""Several structures and gates in one file: the model of an assay, and its words."""
