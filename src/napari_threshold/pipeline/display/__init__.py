"""The parts of a result that a viewer or a report shows."""
