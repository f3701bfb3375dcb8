"""Run a recipe over many files.

`run` finds the `inputs` and opens the results `folder`. The `workers` then `process` each file
into labels and one of the `records`, which only `stored` reads and writes. The `tables` and the
`report` are made from the records alone, so a resumed run gives the same as an unbroken one.
"""
