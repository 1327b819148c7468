"""From a config's entry to one record: find, download, join, screen and describe."""
