"""Run a recipe over many files.

`run` finds the `inputs` and holds the results `folder`. `matching` tells which of its `records`
is about which input, and `schedule` what is left to do. The `workers` `process` each file, and
`placing` gives the results their names. The `tables` and the `report` are made from the records
alone, so a resumed run gives the same as an unbroken one. Only `stored` knows the format.
"""
