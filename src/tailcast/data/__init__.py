"""Reading data files. Nothing here knows any statistics."""
