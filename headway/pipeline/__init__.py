"""The stages put together: compiling, loading and parsing."""
