"""One file for each kind of object that Auto can find."""
