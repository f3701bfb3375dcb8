"""The docks, each a column of forms that draw a model."""
