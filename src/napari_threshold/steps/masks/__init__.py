"""Steps that change the foreground before it is divided into objects."""
