"""Shift-reduce parsing inside a guiding forest: transitions, features, search and learning."""
