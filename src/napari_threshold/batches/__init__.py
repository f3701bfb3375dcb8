"""Run a recipe or an assay over many files.

`run` finds the `inputs` and holds the folder of `results`. There, `matching` tells which of the
`records` is about which input, and `schedule` what is left to do. `work` segments each file, and
`output` makes the tables and the report from the records alone, so a resumed run gives the same as
an unbroken one. Only `results.stored` knows the format.
"""
