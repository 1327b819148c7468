"""From values at many sites to one curve of event counts."""
