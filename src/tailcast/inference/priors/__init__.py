"""What is known of the shape before the data are seen, and how it is weighed in."""
