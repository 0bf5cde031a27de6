"""Shift-reduce parsing, inside a guiding forest or without: transitions, scorers and searches."""
