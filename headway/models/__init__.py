"""Compiling, fetching, finding and loading model files."""
