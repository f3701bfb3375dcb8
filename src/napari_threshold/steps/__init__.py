"""What a recipe can do besides thresholding. Each step is declared once, in a file of its own.

The folders follow the order of the work: `region`, `filters`, `thresholds`, `masks`, `objects`,
`measurements`.
"""
