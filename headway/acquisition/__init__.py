"""Acquires a lexicalized grammar from the derivations of another."""
