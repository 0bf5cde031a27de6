"""Headway inside other systems."""
