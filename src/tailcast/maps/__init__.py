"""One answer for each site and duration: maps and design tables."""
