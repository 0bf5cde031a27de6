"""Output formats and reports."""
