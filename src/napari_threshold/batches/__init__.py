"""Run a recipe over many files: their inputs, the results folder and its report."""
