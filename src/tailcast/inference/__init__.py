"""From a curve of event counts to an estimate, its interval and its warnings."""
