"""The model file: named sections, each with a version and named fields."""
