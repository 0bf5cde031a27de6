"""The Kiefer-Krieger approximation of a grammar by a CFG, and parsing with that CFG."""
