"""How often will this happen? Rates of events too rare to count."""

__version__ = "0.1.0"
