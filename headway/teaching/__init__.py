"""Improves a trained network with raw text, which a teacher and the grammar label."""
