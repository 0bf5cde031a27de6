"""Types, feature structures and their unification. All of it is in the core."""
