"""From an MRS back to text."""
