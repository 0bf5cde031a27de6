"""Scoring a model against a treebank."""
