"""Files between rules: written whole, and saying what they hold."""
