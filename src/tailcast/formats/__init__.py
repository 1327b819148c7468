"""From one file to the parts of a record."""
