"""The parts of the Threshold dock as plain data, each made from a session."""
