"""The one exception that stands for bad input."""


class TailcastError(ValueError):
    """Input that tailcast refuses. The message names the cause and the remedy."""
